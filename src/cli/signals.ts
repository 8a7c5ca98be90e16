const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };

let stopGracefully: (() => void) | undefined;

/** Exits on a signal by way of `process.exit`, so that the servers that were started are ended too. */
export function exitOnSignals(): void {
  for (const [signal, code] of Object.entries(EXIT_CODES)) {
    process.on(signal, () => {
      if (!stopGracefully) process.exit(code);
      stopGracefully();
      stopGracefully = undefined;
    });
  }
}

/** Takes over the next signal. A second one exits at once. */
export function nextStopSignal(): Promise<void> {
  return new Promise((resolve) => {
    stopGracefully = resolve;
  });
}
