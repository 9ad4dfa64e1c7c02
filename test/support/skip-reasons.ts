/** Ends a run with why tests were skipped, which vitest's default reporter does not print. */
import type { Reporter, TestModule } from 'vitest/node';

export class SkipReasons implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]) {
    const counts = new Map<string, number>();
    for (const module of modules) {
      for (const test of module.children.allTests()) {
        const result = test.result();
        // A test that a name filter left out has no note.
        if (result.state !== 'skipped' || !result.note) continue;
        counts.set(result.note, (counts.get(result.note) ?? 0) + 1);
      }
    }
    for (const reason of [...counts.keys()].sort()) {
      console.log(`${String(counts.get(reason)).padStart(4)} skipped: ${reason}`);
    }
  }
}
