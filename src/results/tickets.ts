import type { Location, RepoPath } from '../common/paths';

export const TICKET_STATES = ['has', 'partial', 'missing', 'blocked', 'backed-out'] as const;
export type TicketState = (typeof TICKET_STATES)[number];

export interface TicketCell {
  readonly branch: RepoPath;
  readonly state: TicketState;
  /** What happened to each of the ticket's changes there. Only where tickets were searched for. */
  readonly reason?: string;
}

export interface TicketRow {
  readonly ticket: string;
  /** Its original changes, oldest first. */
  readonly revisions: readonly number[];
  /** The first line of the oldest one's message. */
  readonly subject: string;
  readonly url: string | null;
  /** In the order of the grid's branches. */
  readonly branches: readonly TicketCell[];
}

export interface TicketGrid {
  readonly from: Location;
  readonly branches: readonly Location[];
  /** The one that was worked on last comes first. */
  readonly rows: readonly TicketRow[];
  /** Whether any text that could alter a cell was left unread. */
  readonly isByRecord: boolean;
  /** False if a merge record could not be read, so that a cell may be wrong. */
  readonly isChecked: boolean;
  readonly warnings: readonly string[];
}
