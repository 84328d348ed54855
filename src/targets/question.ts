import type { Svn } from '../svn/client';
import type { CallContext } from './environment';
import type { PropertyFetcher } from './property-fetcher';
import type { WorkingCopies } from './working-copies';

/** What the function that answers a question has to work with, besides its target and its request. */
export interface Question {
  readonly context: CallContext;
  readonly fetcher: PropertyFetcher;
  readonly svn: Svn;
  readonly workingCopies: WorkingCopies;
}
