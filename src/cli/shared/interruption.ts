/** Aborts at the first Ctrl-C or SIGTERM, so that a command can end tidily. The second kills. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => controller.abort());
  return controller.signal;
}
