import { wordsOf } from '../../text/similarity.ts';
import type { Subject } from '../declarations.ts';
import { singular, singularWordsOf } from './words.ts';

/** An HTTP operation, in the terms in which code can refer to it. */
export interface Route {
  subject: Subject;
  method: string;
  /** Without a leading version. A parameter is undefined. */
  segments: (string | undefined)[];
  /** The singular words of each fixed part of the path. */
  parts: string[][];
  idWords: string[];
  summaryWords: string[];
  /** The words of the path, its parameters and the operation's id. */
  allWords: Set<string>;
  /** The path ends in a parameter. */
  isItem: boolean;
  /** The path ends in a plural. */
  isCollection: boolean;
}

/** A place where code calls a subject. */
export interface Call {
  subject: Subject;
  file: number;
  offset: number;
  /** False where a call of the application's own could look the same, as `users.get(id)` does. */
  isSure: boolean;
}

/** Such a segment belongs to the base URL, which code often keeps elsewhere. */
export const isBaseSegment = (segment: string): boolean => /^(?:api|rest|v?\d[\w.-]*)$/i.test(segment);

export const withoutFormat = (segment: string): string => segment.replace(/\.(?:json|xml)$/, '').toLowerCase();

export function routesOf(subjects: readonly Subject[]): Route[] {
  return subjects.flatMap((subject) => {
    const { address } = subject;
    if (!address || !('method' in address)) return [];
    const { method, path, operationId = '', summary = '' } = address;
    const all = path
      .replace(/[?#].*/, '')
      .split('/')
      .filter(Boolean);
    const written = all.slice(
      Math.max(
        0,
        all.findIndex((segment) => !isBaseSegment(segment)),
      ),
    );
    // In `/chat.postMessage` and `/{name}:cancel`, one segment has several parts.
    const fixed = written
      .flatMap((segment) => segment.replace(/\{[^}]*\}|\.(?:json|xml)$/g, '').split(/[.:]/))
      .filter(Boolean);
    const last = wordsOf(fixed.at(-1) ?? '').at(-1) ?? '';
    const isItem = /\}(?:\.\w+)?$/.test(path);
    return {
      subject,
      method,
      segments: written.map((segment) => (segment.includes('{') ? undefined : withoutFormat(segment))),
      parts: fixed.map(singularWordsOf),
      idWords: singularWordsOf(operationId),
      summaryWords: singularWordsOf(summary),
      allWords: new Set(singularWordsOf(`${path} ${operationId}`)),
      isItem,
      isCollection: !isItem && singular(last) !== last,
    };
  });
}

/** The items with the highest score. */
export function best<T>(items: readonly T[], scoreOf: (item: T) => number): T[] {
  const highest = Math.max(...items.map(scoreOf));
  return items.filter((item) => scoreOf(item) === highest);
}
