import type { Site } from '../../working-copy/journal/format';
import type { Follower } from '../../working-copy/undo/weighing';
import type { WorkingCopyView } from '../../working-copy/working-copy';

/** A folder that is merged into. It gives no way to write there. */
export interface MergeSite {
  readonly view: WorkingCopyView;
  readonly place: Site;
  /** Whether the working copy was made for merges into a URL. */
  readonly isCheckout: boolean;
  readonly follow: Follower;
}
