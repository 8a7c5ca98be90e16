import { createContext, use } from 'react';
import type { Caller } from '../../../src/model/access.ts';

export interface Session {
  version: string;
  caller: Caller;
  configError?: string;
  storeError?: string;
  allowsLocalTargets: boolean;
}

export const SessionContext = createContext<Session | undefined>(undefined);

/** What the signed-in token may do. An action that it may not take is not shown. */
export function useRights() {
  const { caller, allowsLocalTargets = false } = use(SessionContext) ?? {};
  const isAdmin = caller?.role === 'admin';
  return { isAdmin, decides: isAdmin || caller?.role === 'approver', allowsLocalTargets };
}
