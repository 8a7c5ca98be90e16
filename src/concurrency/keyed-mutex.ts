/** Runs work one piece at a time for each name, in the order in which it is asked for. */
export class KeyedMutex {
  readonly #last = new Map<string, Promise<unknown>>();

  isBusy(name: string): boolean {
    return this.#last.has(name);
  }

  run<T>(name: string, work: () => Promise<T>): Promise<T> {
    const result = (this.#last.get(name) ?? Promise.resolve()).then(work);
    const done: Promise<unknown> = result
      .catch(() => {})
      .then(() => this.#last.get(name) === done && this.#last.delete(name));
    this.#last.set(name, done);
    return result;
  }

  async idle(): Promise<void> {
    await Promise.all(this.#last.values());
  }
}
