// Compiles the C++ addon unless it is up to date.
import { spawnSync } from 'node:child_process';
import { utimesSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { isStale, root, run } from './steps.js';

const addon = 'build/Release/beamd.node';

/**
 * @param {string} what
 * @param {string[]} commands any one of which will do
 * @returns {void}
 */
function requireTool(what, commands) {
  if (commands.some((command) => spawnSync(command, ['--version']).status === 0)) return;
  console.error(
    `beamd: cannot build the addon: no ${what} was found (tried ${commands.join(', ')}).\n` +
      '  Debian or Ubuntu: sudo apt install cmake g++ make\n' +
      '  Fedora:           sudo dnf install cmake gcc-c++ make\n' +
      '  macOS:            xcode-select --install && brew install cmake\n' +
      'Then run the same command again.',
  );
  process.exit(1);
}

if (isStale(addon, ['native', 'CMakeLists.txt'])) {
  requireTool('CMake', ['cmake']);
  requireTool('C++20 compiler', [process.env.CXX?.split(' ')[0] ?? 'c++', 'g++', 'clang++']);
  const cmakeJs = createRequire(import.meta.url).resolve('cmake-js/bin/cmake-js');
  const jobs = String(availableParallelism());
  run(process.execPath, [cmakeJs, 'build', '--log-level', 'error', '--parallel', jobs]);
  // A change that needed no new link would otherwise leave the addon looking stale for good.
  utimesSync(join(root, addon), new Date(), new Date());
}
