import { spawnSync } from 'node:child_process';

/** Where the benchmarks keep what they compile and write. */
export const FOLDER = 'build-bench';

/** Runs the C++ compiler. Returns the first line of its complaint, or undefined if it succeeded. */
export function compile(...args: string[]): string | undefined {
  const { status, stderr } = spawnSync('c++', ['-std=c++20', '-O3', ...args]);
  return status === 0
    ? undefined
    : (String(stderr)
        .split('\n')
        .find((line) => /error|cannot/.test(line)) ?? 'c++ failed');
}
