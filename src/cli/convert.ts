/** `beamd convert`: a capture in another format. */
import type { Command } from 'commander';
import type { BeamformerOptions } from '../beamformer/options.js';
import type { Capture } from '../captures/capture.js';
import { convertCapture, convertedPaths } from '../captures/writing/convert.js';
import { startProgress } from '../text/progress.js';
import { addBeamformerFlags, type BeamformerFlags } from './flags/beamformer.js';
import {
  addCaptureFlags,
  type CaptureFlags,
  printWarning,
  settingsOverride,
  withCapture,
} from './flags/capture.js';
import { checkOutputPath, forceOption } from './shared/output-file.js';
import { UsageError } from './shared/usage-error.js';

type ConvertFlags = BeamformerFlags &
  CaptureFlags & { out?: string; bursts?: boolean; force?: boolean };

async function write(
  capture: Capture,
  path: string,
  flags: ConvertFlags,
  override: (stated: BeamformerOptions) => BeamformerOptions,
): Promise<void> {
  const { force, bursts, tsc } = flags;
  for (const each of convertedPaths(path)) {
    checkOutputPath(each, { force, inputs: capture.info.paths });
  }
  const progress = startProgress('converting');
  const written = await convertCapture(capture, path, {
    beamformer: override(capture.info.beamformer),
    force,
    bursts,
    tsc,
    warn: printWarning,
    onProgress: () => progress.update(capture.progress(), 1),
  }).finally(() => progress.finish());
  console.log(`Wrote ${written.count} ${written.unit} to ${written.paths.join(', ')}`);
}

async function convert(names: string[], flags: ConvertFlags): Promise<void> {
  const path = flags.out ?? names.at(-1)!;
  const inputs = flags.out === undefined ? names.slice(0, -1) : names;
  if (inputs.length === 0) throw new UsageError('expected a capture and then the file to write');
  try {
    convertedPaths(path);
  } catch (cause) {
    const expected = 'a name that ends in .sigmf-meta, .sigmf, .npy or .mcap';
    throw new UsageError(`expected the output last, as ${expected}; got ${path}`, { cause });
  }
  const override = await settingsOverride(flags);
  await withCapture(inputs, flags, (capture) => write(capture, path, flags, override));
}

export function register(program: Command): void {
  const command = program
    .command('convert')
    .description('write a capture as SigMF, NumPy or MCAP')
    .usage('[options] <capture...> <output>')
    .argument('<files...>', 'what `beamd replay` reads, then a .sigmf-meta, .sigmf, .npy or .mcap')
    .option('--out <file>', 'the file to write, in place of the last argument')
    .option('--bursts', 'cut a stream into bursts, as MCAP always does')
    .addOption(forceOption());
  addCaptureFlags(addBeamformerFlags(command)).action(convert);
}
