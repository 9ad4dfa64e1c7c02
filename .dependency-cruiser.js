/** The folders of src/, from the bottom up. Each may import only those before it. */
const LAYERS = [
  'text',
  'gsm',
  'addon',
  'array',
  'wire',
  'modem',
  'radio',
  'findings',
  'calibration',
  'beamformer',
  'web',
  'captures',
  'replay',
  'daemon',
  'trx',
  'simulation',
  'lab',
  'evaluation',
  'capacity',
  'cli',
];

/** Folders that stay apart although their order would allow the import. */
const APART = {
  trx: ['calibration', 'beamformer', 'captures', 'replay'],
  simulation: ['captures', 'replay', 'daemon'],
};

const inFolders = (names) => `^src/(${names.join('|')})/`;

export default {
  forbidden: [
    { name: 'circle', severity: 'error', from: {}, to: { circular: true } },
    ...LAYERS.slice(0, -1).map((layer, level) => ({
      name: `${layer}-imports-upwards`,
      severity: 'error',
      from: { path: inFolders([layer]) },
      to: { path: inFolders([...LAYERS.slice(level + 1), ...(APART[layer] ?? [])]) },
    })),
    {
      name: 'folder-without-a-layer',
      severity: 'error',
      from: {},
      to: { path: '^src/[^/]+/', pathNot: inFolders(LAYERS) },
    },
  ],
  // Imports of types count too.
  options: { tsPreCompilationDeps: true, includeOnly: '^src/' },
};
