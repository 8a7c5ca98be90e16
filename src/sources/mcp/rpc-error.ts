import { messageOf } from '../../model/errors.ts';
import type { Json } from '../../model/json.ts';

export const METHOD_NOT_FOUND = -32_601;
export const INVALID_PARAMS = -32_602;

/** A JSON-RPC error that the other side has sent. The SDKs use the same codes for faults of the connection, which this never is. */
export class RpcError extends Error {
  readonly code: number;
  readonly data: Json | undefined;

  constructor(code: number, message: string, data?: Json) {
    super(message);
    this.code = code;
    this.data = data;
  }
}

/** For `catch`: gives nothing for an error with this code, and throws any other. */
export const unlessCode =
  (code: number) =>
  (error: unknown): undefined => {
    if (error instanceof RpcError && error.code === code) return undefined;
    throw error;
  };

export const messageWithCode = (error: unknown): string =>
  error instanceof RpcError ? `MCP error ${error.code}: ${error.message}` : messageOf(error);
