/** Where the daemon tells what it does. Lines hold no secret and no body. */
export interface Log {
  info(line: string): void;
  error(line: string): void;
}
