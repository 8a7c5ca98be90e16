const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };

let stopGracefully: (() => void) | undefined;

const HANDLERS = Object.entries(EXIT_CODES).map(([signal, code]) => {
  const handle = () => {
    if (!stopGracefully) process.exit(code);
    stopGracefully();
    stopGracefully = undefined;
  };
  return { signal, handle };
});

/** Exits on a signal by way of `process.exit`, so that the servers that were started are ended too. */
export function exitOnSignals(): void {
  for (const { signal, handle } of HANDLERS) process.on(signal, handle);
}

/** Takes over the next signal. A second one exits at once. */
export function nextStopSignal(): Promise<void> {
  return new Promise((resolve) => {
    stopGracefully = resolve;
  });
}

/** Does what a first signal would, for a command that waits for one. */
export const stopAsOnSignal = (): void => stopGracefully?.();

/** A handler cannot run while this thread is busy. A command that starts no server needs none, and is ended by the system. */
export function endAtOnceOnSignals(): void {
  for (const { signal, handle } of HANDLERS) process.off(signal, handle);
}
