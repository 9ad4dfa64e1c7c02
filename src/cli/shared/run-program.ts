import { type Command, CommanderError } from 'commander';
import { UsageError } from './usage-error.js';

/** Runs what `define` makes of a program, and turns an error into a line and an exit status. */
export async function runProgram(
  program: Command,
  define: (program: Command) => void | Promise<void>,
): Promise<void> {
  program.showHelpAfterError('(add --help for the options)').exitOverride();

  // `beamd replay … | head` is an ordinary way to stop reading.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
    process.exit(0);
  });

  try {
    await define(program);
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
    } else {
      console.error(`beamd: ${error instanceof Error ? error.message : String(error)}`);
      if (process.env.BEAMD_DEBUG) console.error(error);
      process.exitCode = error instanceof UsageError ? 2 : 1;
    }
  }
}
