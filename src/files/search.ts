import { LineageError, required } from '../common/errors';
import { t } from '../common/language';
import { isWithin } from '../common/paths';
import { Flag } from '../history/change-log';
import type { Guid, Stay } from '../lineage/family';
import { isRenamedBetween, laterStays } from '../lineage/stay-events';
import { isValidUri } from '../lineage/uris';
import type { FoundFile } from '../results/identity';
import type { Question } from '../targets/question';
import type { LocatedTarget, ResolvedTarget } from '../targets/resolved-target';
import { lastPlaceOf } from './commit-diff';
import { fetchAllOverrides, nameGuids, type NamedGuids } from './guid-uris';
import { homeBranch, presentStay } from './present-stay';

function describe(located: LocatedTarget, matches: readonly Stay[], nameOf: NamedGuids['nameOf']): FoundFile[] {
  const { lineages, index } = located.snapshot;
  const home = homeBranch(located);
  const files = matches.map((matched) => ({ matched, present: presentStay(lineages.log, matched, home) }));
  // In one query, since each takes longer to prepare than to run.
  const endings = index.revisions(files.map(({ present }) => present.through + 1));
  return files.map(({ matched, present }, position) => {
    const hasMoved = isRenamedBetween(present, matched);
    return {
      guid: nameOf(matched.guid).uri,
      path: present.path,
      revision: present.through,
      branch: present.branch.path,
      kind: lineages.history.isDirectory(present) ? 'dir' : 'file',
      matchedPath: matched.path,
      status: present.isLive ? (hasMoved ? 'moved' : 'live') : 'deleted',
      deleted: present.isLive ? null : required(endings[position], 'deletion'),
      liveCount: matched.guid.stays.filter(({ isLive }) => isLive).length,
    };
  });
}

/** What was deleted at or below a place, the latest first. */
function* latestDeletions({ snapshot, path: top }: LocatedTarget): Generator<Stay> {
  const { lineages } = snapshot;
  const { history, log } = lineages;
  const seen = new Set<Guid>();
  for (const row of history.changesWith(Flag.Deleted).reverse()) {
    if (!isWithin(log.pathOf(row), top)) continue;
    const { path, revision } = lastPlaceOf(history, log.pathOf(row), log.revisionOf(row));
    const stay = lineages.stayAt(path, revision);
    if (stay && stay.path !== stay.branch.path && !seen.has(stay.guid) && seen.add(stay.guid)) yield stay;
  }
}

export function deletionOf({ snapshot, stay }: ResolvedTarget): number | null {
  const last = laterStays(snapshot.lineages.log, stay).at(-1) ?? stay;
  return last.isLive || last.through >= snapshot.revision ? null : last.through + 1;
}

export async function findFiles(
  located: LocatedTarget,
  { fetcher }: Question,
  request: { text: string; limit?: number; deletedOnly?: boolean },
): Promise<FoundFile[]> {
  const { text, limit = Infinity, deletedOnly } = request;
  const { lineages } = located.snapshot;
  const home = homeBranch(located);
  const isBlank = text.trim() === '';
  if (isBlank && !deletedOnly) return [];
  function* matches(): Generator<Stay> {
    let count = 0;
    for (const stay of isBlank ? latestDeletions(located) : located.snapshot.catalogue.search(text)) {
      if (deletedOnly && presentStay(lineages.log, stay, home).isLive) continue;
      yield stay;
      if (++count >= limit) return;
    }
  }
  const found = [...matches()];
  const { nameOf } = await nameGuids(located, fetcher, () => found.map(({ guid }) => guid));
  return describe(located, found, nameOf);
}

/** A URI as it comes out of a chat or an email: perhaps labelled, quoted, wrapped or followed by a full stop. */
function spellingsOf(pasted: string): string[] {
  const uri = pasted
    .replace(/^\s*GUID:?\s+/i, '')
    .replace(/[\s\u200b]+/g, '')
    .replace(/^[<"'`“‘]+|[>"'`”’]+\.?$/g, '');
  const full = /^[0-9a-f-]{36}\.?$/i.test(uri) ? `urn:uuid:${uri}` : uri;
  return [full, full.replace(/[.,;]$/, '')].filter(isValidUri);
}

export async function findGuid(
  located: LocatedTarget,
  { fetcher }: Question,
  { uri: pasted }: { readonly uri: string },
): Promise<FoundFile | null> {
  const { snapshot } = located;
  const spellings = spellingsOf(pasted);
  if (spellings.length === 0) {
    throw new LineageError(
      'invalid-input',
      t('That is not a GUID. Paste one in this form: urn:uuid:1b4e28ba-2fa1-51d2-883f-0016d3cca427.'),
    );
  }
  const search = (): Stay | undefined =>
    spellings
      .map((uri) => snapshot.guidNames.holderOf(uri, snapshot.reader(snapshot.settings.guidProperty)))
      .find(Boolean)?.birth;

  let birth = search();
  if (!birth) await fetchAllOverrides(located, fetcher);
  birth ??= search() ?? spellings.map((uri) => snapshot.guidNames.formerHolderOf(uri)).find(Boolean);
  if (!birth) return null;
  const { guid } = birth;
  const { nameOf } = await nameGuids(located, fetcher, () => [guid]);
  return describe(located, [birth], nameOf)[0] ?? null;
}
