import type { Alert } from './channel.ts';

/** A message that a channel has taken, by its first alert. */
export interface SentMessage {
  at: number;
  stream: string;
  alert: Alert;
}

const SHORTEST_WAIT_MS = 3000;
const WAIT_PER_BURST_LENGTH = 4;

/** Alerts of one group can share a message. A breaking one never waits because of warnings. */
export const groupOf = ({ type, data }: Alert): string => `${type} ${data.severity}`;

/**
 * Until when an alert waits for others of its group. The first of a burst goes at once. Later ones wait the longer, the longer
 * the burst has lasted, because the checks that meet one outage are spread over anything from a second to five minutes.
 * One target's alerts are no burst. `sent` is newest first.
 */
export function heldUntil(alert: Alert, stream: string, sent: readonly SentMessage[], longestMs: number): number {
  const [last, ...earlier] = sent.filter((message) => groupOf(message.alert) === groupOf(alert));
  if (!last) return 0;
  let [began, isShared] = [last.at, last.stream !== stream];
  for (const message of earlier) {
    if (began - message.at > 2 * longestMs) break;
    began = message.at;
    isShared ||= message.stream !== stream;
  }
  const wait = Math.max(SHORTEST_WAIT_MS, WAIT_PER_BURST_LENGTH * (last.at - began));
  return isShared ? last.at + Math.min(wait, longestMs) : 0;
}
