import { createHash } from 'node:crypto';
import { LineageError, required } from '../common/errors';
import { t } from '../common/language';
import { nameOf, parentOf, relativeTo, type LocalPath, type Location, type RepoPath } from '../common/paths';
import { pathLabel } from '../common/wording';
import { lineFor, parseDefinitions, rewrite, urlFor } from '../externals/definitions';
import type { Secondary, ShareMap } from '../externals/share-map';
import { EXTERNALS } from '../history/property-names';
import type { PropertyReader } from '../history/property-reader';
import type { ShareConflict, SharePlan } from '../results/shares';
import type { FileEdit, Transaction } from '../svn/commit';
import { checkFreeAmong, checkPortable } from '../system/portable-names';
import type { LocatedTarget } from '../targets/resolved-target';
import type { Edit } from '../working-copy/kept-edits';
import type { LocalShare, LocalShares } from './local-shares';

const UPDATE_TWICE = t(
  'Your colleagues will need to run "svn update" twice. The first update removes the shared file, with any uncommitted edits to it, and the second adds the ordinary file.',
);

/** An operation on shares as it is being planned: one revision, and what then happens in the working copy. */
export class ShareDraft {
  readonly steps: string[] = [];
  readonly notes = new Set<string>();
  conflict: ShareConflict | null = null;
  /** The user's edits that the operation reads. */
  readonly edits: Edit[] = [];
  /** Edits that go into the revision. Each file gets this content, and is then updated. */
  readonly committed: (Edit & { readonly merged: Buffer })[] = [];
  /** The roots in the working copy whose text changes. */
  readonly staleRoots: LocalPath[] = [];
  /** The directories that define shares of those roots. Updating a file external by name would turn it into a switched file. */
  readonly staleHolders = new Set<RepoPath>();
  /** Shares that become files. An edit in one that is not committed is put back afterwards. */
  readonly converted: LocalPath[] = [];
  private readonly values = new Map<RepoPath, { before: string; value: string }>();
  private readonly files: FileEdit[] = [];
  private readonly relied: Location[] = [];

  constructor(
    readonly located: LocatedTarget,
    readonly map: ShareMap,
    private readonly reader: PropertyReader,
    readonly local: LocalShares | undefined,
  ) {}

  /** The directories whose definitions change. */
  get holders(): RepoPath[] {
    return [...this.values.keys()];
  }

  /** Defines a share, or changes what its definition names. */
  define(holder: RepoPath, path: RepoPath, root: RepoPath, pin: number | null): void {
    const { lineages, revision } = this.located.snapshot;
    const target = relativeTo(path, holder);
    const url = urlFor(root, holder, pin === null ? lineages.branches.at(holder, revision).path : '');
    this.rewrite(holder, target, lineFor(url, pin, target));
  }

  /** Turns a share into a file of its own, recorded as a copy. */
  convert(share: Secondary, copyOf: Location, content?: Buffer): void {
    const { lineages, revision } = this.located.snapshot;
    const directory = lineages.history.trace(parentOf(share.path), revision);
    if (!directory) {
      throw new LineageError(
        'not-found',
        t('{path} is not in the repository, so {sharePath} cannot become a file there. Commit that folder first.', {
          path: parentOf(share.path),
          sharePath: share.path,
        }),
      );
    }
    if (lineages.history.trace(share.path, revision))
      throw new LineageError(
        'occupied',
        t('{path} is both a versioned file and an entry in svn:externals. Remove its line from svn:externals.', {
          path: share.path,
        }),
      );
    const advice = t(
      'The name comes from a line in svn:externals. Give the external another name with "svn propedit svn:externals", then try again.',
    );
    checkPortable(nameOf(share.path), advice);
    const siblings = [...lineages.history.children(directory, revision), ...this.files].map(({ path }) => path);
    checkFreeAmong(
      siblings.filter((path) => parentOf(path) === directory.path),
      nameOf(share.path),
      advice,
    );
    this.local?.checkPropertiesUnchanged(share.path);
    this.rewrite(share.holder, share.definition.target, null);
    this.files.push({ path: share.path, copyOf, content });
    const file = this.local?.files.get(share.path)?.file;
    if (file !== undefined) this.converted.push(file);
    this.notes.add(UPDATE_TWICE);
  }

  modify(path: RepoPath, content: Buffer): void {
    this.relied.push(this.nodeRevisionOf({ path, revision: this.located.snapshot.revision }));
    this.files.push({ path, content });
  }

  /** The user's edit in a share, which must have been made on the text that the share shows now. */
  async editOf(path: RepoPath, content: Location): Promise<(Edit & LocalShare) | undefined> {
    const edit = await this.local?.editOf(path);
    if (!edit) return undefined;
    const { path: basePath, revision = 0 } = edit.entry.info;
    const { history, head } = this.located.snapshot.lineages;
    const base =
      revision <= head && history.trace(basePath, revision) && this.nodeRevisionOf({ path: basePath, revision });
    if (JSON.stringify(base) !== JSON.stringify(this.nodeRevisionOf(content))) {
      throw new LineageError(
        'out-of-date',
        t('{file} is out of date: {path} has changed since you got it. Update your working copy and try again.', {
          file: edit.file,
          path: content.path,
        }),
      );
    }
    this.edits.push(edit);
    return edit;
  }

  get transaction(): Transaction {
    const properties = [...this.values].map(([directory, { before, value }]) => ({
      directory,
      before,
      name: EXTERNALS,
      value: value === '' ? null : value,
    }));
    return {
      rootUrl: this.located.repository.key.rootUrl,
      base: this.located.snapshot.revision,
      properties,
      files: this.files,
    };
  }

  /** Its fingerprint covers what is written and what that was worked out from, but not commits to other paths. */
  get plan(): SharePlan {
    const hash = createHash('sha256').update(JSON.stringify([[...this.values], this.relied]));
    for (const { path, copyOf, content } of this.files)
      hash.update(JSON.stringify([path, copyOf && this.nodeRevisionOf(copyOf)])).update(content ?? '');
    return { steps: this.steps, notes: [...this.notes], conflict: this.conflict, fingerprint: hash.digest('hex') };
  }

  nodeRevisionOf({ path, revision }: Location): Location {
    const { history, copyIds } = this.located.snapshot.lineages;
    const { createdPath, changedRevision } = copyIds.nodeRevision(
      required(history.trace(path, revision), path),
      revision,
    );
    return { path: createdPath, revision: changedRevision };
  }

  private rewrite(holder: RepoPath, target: string, line: string | null): void {
    const { lineages, revision } = this.located.snapshot;
    const earlier = this.values.get(holder);
    const value =
      earlier?.value ?? this.reader.valueOf(required(lineages.history.trace(holder, revision), holder), revision);
    if (value === undefined)
      throw new LineageError(
        'forbidden',
        t('The properties of {holder} cannot be read. Ask the administrator for access.', {
          holder: pathLabel(holder),
        }),
      );
    const [bad] = parseDefinitions(value ?? '').unreadable;
    if (bad) {
      const message = t(
        'Line {lineNumber} of svn:externals on {holder} cannot be read, because {reason}, so svn will not commit it. Correct it with "svn propedit" first.',
        { lineNumber: bad.lineNumber, holder: pathLabel(holder), reason: bad.reason },
      );
      throw new LineageError('invalid-input', message);
    }
    this.values.set(holder, { before: earlier?.before ?? value ?? '', value: rewrite(value ?? '', target, line) });
  }
}
