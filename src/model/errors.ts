/** A fault in what a user or a vendor supplied. Its message is complete, and it is shown without a stack. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a Node.js system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
};

export function fileError(action: string, path: string, error: unknown): InputError {
  const Fault = action === 'write' ? WriteError : InputError;
  return new Fault(`cannot ${action} ${path}: ${FILE_FAULTS[codeOf(error) ?? ''] ?? messageOf(error)}`);
}

/** The disk is full, or the place is read-only. */
export class WriteError extends InputError {}

/** What a request was about is no longer so. */
export class StaleError extends InputError {}

/** What a request names does not exist. */
export class NotFoundError extends InputError {}

/** The database is out of reach. It says nothing of a vendor, and trying again later may work. */
export class UnavailableError extends InputError {}
