// Builds test/native in one of its two forms, and prints the folder that holds the programs.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { root, run } from './steps.js';

const FORMS = {
  sanitized: [
    '-DFUZZERS=ON',
    '-DCMAKE_CXX_COMPILER=clang++',
    '-DCMAKE_BUILD_TYPE=None',
    '-DCMAKE_CXX_FLAGS=-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fno-sanitize-recover=all ' +
      '-fsanitize=address,undefined,fuzzer-no-link',
  ],
  arm64: [
    '-DCMAKE_SYSTEM_NAME=Linux',
    '-DCMAKE_SYSTEM_PROCESSOR=aarch64',
    '-DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++',
    '-DCMAKE_BUILD_TYPE=Release',
    '-DCMAKE_EXE_LINKER_FLAGS=-static',
  ],
};

const name = process.argv[2];
if (!Object.hasOwn(FORMS, name)) {
  console.error(`usage: node scripts/build-native-tests.js ${Object.keys(FORMS).join('|')}`);
  process.exit(2);
}
const folder = join(root, `build-${name}`);
run('cmake', ['-S', 'test/native', '-B', folder, ...FORMS[name]]);
run('cmake', ['--build', folder, '-j', String(availableParallelism())]);
console.log(folder);
