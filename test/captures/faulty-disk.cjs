// Loaded into a daemon with --require. While the file BEAMD_TEST_DISK says "slow" or "full", the
// recorder's thread finds its disk so.
const fs = process.getBuiltinModule('node:fs');
const { writeSync } = fs;
const state = () => fs.readFileSync(process.env.BEAMD_TEST_DISK, 'utf8');

if (!process.getBuiltinModule('node:worker_threads').isMainThread) {
  fs.writeSync = (descriptor, bytes, offset) => {
    while (state() === 'slow') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    if (state() !== 'full') return writeSync(descriptor, bytes, offset);
    // A disk that fills takes a part of a write before it refuses the rest.
    if (offset === 0 && bytes.length > 1) return writeSync(descriptor, bytes, 0, bytes.length >> 1);
    throw Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' });
  };
  process.getBuiltinModule('node:module').syncBuiltinESMExports();
}
