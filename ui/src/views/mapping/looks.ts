import type { MappingReport } from '../../../../src/model/mapping.ts';
import type { Look } from '../../parts/badge.tsx';

export const MAPPING_LOOKS: Record<MappingReport['status'] | 'unknown', Look> = {
  unaffected: { tone: 'good', icon: 'ok', label: 'Works' },
  repaired: { tone: 'danger', icon: 'wrench', label: 'Broken, repair ready' },
  review: { tone: 'danger', icon: 'stop', label: 'Broken, needs review' },
  error: { tone: 'warning', icon: 'warning', label: 'Cannot be checked' },
  unknown: { tone: 'neutral', icon: 'clock', label: 'Not checked' },
};

export const EVIDENCE = {
  replayed: {
    title: 'Proven by replay',
    words: 'On records seen in both shapes, it gives exactly what the mapping gave before.',
  },
  inferred: {
    title: 'Inferred, not proven',
    words: "Names, types and formats decided, and only the output's shape was checked. Read it before you accept.",
  },
};
