import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { joinPath } from '../../common/paths';
import { refusal } from '../../words/refusals';
import type { CommitOutcome } from '../../results/changes';
import { isConflicted, type Statuses, UNCHANGED } from '../../svn/status';
import type { NodeInfo } from '../../svn/working-copy-reader';
import { readBytes } from '../../system/disk';
import { type LineSpan, linesWithEnds, withChosenChanges } from '../../texts/chosen-lines';
import { decode, splitLines } from '../../texts/decoding';
import { codecFor } from '../../texts/three-way';
import { unifiedDiff } from '../../texts/unified-diff';
import { plainForm } from '../../texts/working-form';
import { hasLeftoverMarkers } from '../../working-copy/commit/markers';
import { NO_PROPERTIES, translationBy } from '../../working-copy/state/properties';
import { checkedOutText } from '../local-diff';
import type { Place } from '../site';

export interface PartOfFile extends Pick<CommitOutcome, 'files' | 'diff'> {
  readonly path: string;
  readonly text: Buffer;
  readonly info: NodeInfo;
}

/** The checked-out text with the changes in some lines of the working file. */
export async function partOfFile(
  { wc, site, paths }: Place,
  statuses: Statuses,
  spans: readonly LineSpan[],
): Promise<PartOfFile> {
  const [path = ''] = paths;
  const status = statuses.get(path) ?? UNCHANGED;
  if (isConflicted(status)) throw refusal('open conflict', wc.top, [path]);
  const refuse = (message: string): never => {
    throw new LineageError('invalid-input', message);
  };
  if (paths.length > 1 || status.item !== 'modified' || status.copied || status.fileExternal)
    refuse(
      t(
        'Selected lines can be committed from only one file at a time, and not from a new file, a moved file or a file external. Commit the whole file instead.',
      ),
    );
  if (status.lock)
    refuse(
      t('{path} is locked, so selected lines cannot be committed. Commit the whole file, or release the lock first.', {
        path,
      }),
    );
  const [infos, properties, working] = await Promise.all([
    wc.info(paths),
    wc.properties(paths),
    readBytes(wc.fileAt(path)),
  ]);
  const [info, translation] = [infos.get(path), translationBy(properties.get(path) ?? NO_PROPERTIES)];
  const base = await checkedOutText(wc, path, info);
  const codec = base && codecFor([base, working]);
  if (!info || !base || !codec)
    return refuse(
      t('{path} is a binary file, so selected lines cannot be committed. Commit the whole file.', { path }),
    );
  const [old, now] = [plainForm(base, translation), plainForm(working, translation)];
  const text = codec.encode(
    withChosenChanges(linesWithEnds(codec.decode(old)), linesWithEnds(codec.decode(now)), spans),
  );
  if (text.equals(old)) refuse(t('Nothing has changed in those lines of {path}.', { path }));
  if (hasLeftoverMarkers(text, [old], hasLeftoverMarkers(now, [old], false))) throw refusal('markers', wc.top, [path]);
  const [before = [], after = []] = await Promise.all(
    [old, text].map(async (one) => splitLines((await decode(one)).text)),
  );
  return {
    path,
    text,
    info,
    files: [{ path: joinPath(site.branch, path), state: 'modified' }],
    diff: unifiedDiff(before, after),
  };
}
