import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';

/** Starts a thread, then keeps enough objects alive to make V8 want a larger nursery. */
function nurseryGrowth(first: string) {
  const script = `
    import { once } from 'node:events';
    import { getHeapSpaceStatistics } from 'node:v8';
    import { Worker } from 'node:worker_threads';
    ${first}
    await once(new Worker('', { eval: true, execArgv: [] }), 'exit');
    const size = () => getHeapSpaceStatistics().find((s) => s.space_name === 'new_space').space_size;
    const before = size();
    globalThis.kept = Array.from({ length: 1e6 }, (_, k) => ({ k }));
    console.log(size() / before);`;
  const args = ['--input-type=module', '-e', script];
  return Number(execFileSync(process.execPath, args, { cwd: ROOT }));
}

test("the daemon's nursery stays small after a thread has started", () => {
  expect(nurseryGrowth('')).toBeGreaterThan(4);
  expect(nurseryGrowth("import './dist/cli/serve/small-nursery.js';")).toBeLessThan(2.1);
});
