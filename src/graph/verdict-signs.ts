import type { ContainmentRow, ContainmentStatus } from '../results/verdicts';

/** How a branch is marked. It follows `has`, so the text overrules the record. */
export type VerdictSign = ContainmentStatus | 'partial';

export function signOfRow({ has, partial, status }: ContainmentRow): VerdictSign {
  if (has === null) return 'unchecked';
  if (has) return status === 'inherited' ? status : 'merged';
  return partial ? 'partial' : 'missing';
}

export const SIGN_LETTERS: Record<VerdictSign, string> = {
  partial: '◐',
  inherited: '✓',
  merged: '✓',
  missing: '✗',
  unchecked: '?',
};
