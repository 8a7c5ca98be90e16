/** Where the daemon tells what it does. Lines and fields hold no secret and no body. */
export interface Log {
  info(line: string, fields?: Record<string, string>): void;
  error(line: string, fields?: Record<string, string>): void;
}
