/** A wrong call, which ends the command with status 2. Any other error ends it with 1. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}
