import { mergeThreeWays } from '../../texts/three-way';
import { plainForm, type Translation, workingForm } from '../../texts/working-form';
import type { Backups } from '../journal/backups';
import type { Content } from '../journal/format';

/** Nothing if one of them is not known, or the edits conflict. */
export function mergedText(base?: Buffer, ours?: Buffer, theirs?: Buffer): Buffer | undefined {
  const outcome = base && ours && theirs && mergeThreeWays(base, ours, theirs, false);
  return outcome && 'merged' in outcome ? outcome.merged : undefined;
}

/** The versions of one file, without what `svn` rewrites, and as they would be on the text that is checked out now. */
export class FileVersions {
  constructor(
    private readonly backups: Backups,
    private readonly translation: Translation,
    /** The text that is checked out now. An added file has none. */
    readonly base: string | undefined,
  ) {}

  async plain(digest: string | undefined): Promise<Buffer | undefined> {
    const bytes = digest === undefined ? undefined : await this.backups.read(digest);
    return bytes && plainForm(bytes, this.translation);
  }

  isOnBase(content: Content | undefined): boolean {
    return content?.base === undefined || content.base === this.base;
  }

  /** What an update would have made of it. Without content, that is the checked-out text. */
  async updated(content: Content | undefined): Promise<Buffer | undefined> {
    if (this.isOnBase(content)) return this.plain(content?.digest ?? this.base);
    return mergedText(await this.plain(content?.base), await this.plain(content?.digest), await this.plain(this.base));
  }

  /** With the keywords and line ends of another version. Nothing for the checked-out text. */
  async contentOf(plain: Buffer, like: Content | undefined): Promise<Content | undefined> {
    if ((await this.plain(this.base))?.equals(plain)) return undefined;
    const model = (like && (await this.backups.read(like.digest))) ?? plain;
    const digest = this.backups.noteBytes(workingForm(plain, this.translation, model));
    return { digest, mode: like?.mode, base: this.base };
  }
}
