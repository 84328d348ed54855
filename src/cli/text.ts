import { groupBy } from '../common/collections';
import { dayOf } from '../common/dates';
import { branchLabel, counted, firstLine, pathLabel, revisionLabel } from '../common/wording';
import { describeFound, describeGuess, describeShare } from '../words/files';
import { describeRow, isWorthListing } from '../words/containment';
import { describeFold, describeTagRange, type Graph, type Lane } from '../graph/lanes';
import type { FoundFile, Identity, ListEntry } from '../results/identity';
import type { LogRow } from '../results/log';
import type { RenameGuesses } from '../results/renames';
import type { ShareList } from '../results/shares';
import type { Containment, ContainmentRow } from '../results/verdicts';
import { FOLDED, foldTags, runLabel } from './folding';
import { columns } from './terminal';

/** Where the JSON's word is not the one that the editor shows. */
const EVENT_WORDS: Partial<Record<string, string>> = {
  revived: 'restored',
  'out of sight': 'no longer readable or indexed',
};

export function identityText(identity: Identity, guesses?: RenameGuesses, all = false): string[] {
  const { copiedFrom, oldUri, repository } = identity;
  const facts = [
    ['GUID', identity.guid ? `${identity.guid} (the same under any name, on any branch)` : 'not known yet'],
    ...(oldUri === null ? [] : [['Old URI', oldUri]]),
    ...(copiedFrom
      ? [['Copied from', `${pathLabel(copiedFrom.path)}@${copiedFrom.revision} (${copiedFrom.guid})`]]
      : []),
    ['Node ID', `${identity.nodeId} (the same for every copy of it)`],
    ['Copy ID', `${identity.copyId} (each copy or branch gets its own)`],
    ['Last change', `r${identity.changedRevision}`],
    ['Repository', `${repository.uuid}, as of r${repository.revision}`],
  ];
  const runs = foldTags(
    identity.paths,
    ({ branch, began, lastRevision }) => (began === 'tagged' && lastRevision === null && !all ? branch : undefined),
    ({ path }) => path,
  );
  const paths = runs.flatMap((run) =>
    run
      .slice(0, 1)
      .map(({ branch, path, firstRevision, lastRevision, began, ended }) => [
        run.length > 1 ? runLabel(run.map((row) => row.branch)) : branchLabel(branch),
        pathLabel(path),
        `r${firstRevision}-${lastRevision === null ? 'now' : `r${lastRevision}`}`,
        [began, ended].flatMap((event) => (event ? (EVENT_WORDS[event] ?? event) : [])).join(', then '),
      ]),
  );
  const table = columns([['Branch', 'Path', 'Revisions', 'What happened'], ...paths]);
  const guessed = [
    guesses?.likelyBefore && `${describeGuess('from', guesses.likelyBefore, identity.path)}.`,
    guesses?.likelyAfter && `${describeGuess('to', guesses.likelyAfter, identity.path)}.`,
  ].filter((line) => typeof line === 'string');
  if (guesses?.warnings.length === 0 && guessed.length === 0)
    guessed.push('There is no sign that this file was renamed without svn move.');
  return [
    `${pathLabel(identity.path)}@${identity.revision}`,
    identity.story,
    ...guessed,
    '',
    ...columns(facts),
    '',
    ...table,
    ...(runs.length < identity.paths.length ? [FOLDED] : []),
  ];
}

export function listText(entries: readonly ListEntry[]): string[] {
  return columns(
    entries.map(({ guid, changedRevision, path, kind }) => [
      guid,
      `r${changedRevision}`,
      kind === 'dir' ? `${path}/` : path,
    ]),
  );
}

export function logText(rows: readonly LogRow[]): string[] {
  return rows.flatMap(({ revision, date, author, path, message, mergedVia = [], matches = [] }) => [
    [
      `r${revision}`,
      dayOf(date),
      author,
      pathLabel(path),
      mergedVia.length > 0 && `merged via r${mergedVia.join(', r')}`,
    ]
      .filter(Boolean)
      .join('  '),
    ...(message?.trim() ? message.trimEnd().split(/\r\n|\r|\n/) : []).map((line) => `    ${line}`),
    ...matches.map(
      (match) => `  ${match.change === 'added' ? '+' : '-'} ${match.path}:${match.line}: ${match.text.trim()}`,
    ),
    '',
  ]);
}

export function treeText({ model, lanes, folds }: Graph): string[] {
  const copies = groupBy(lanes, ({ parent }) => parent);
  const lines = [model.lineage.identity.story, ''];

  function draw(lane: Lane, lead: string, indent: string): void {
    const { stay, tags, showsTags } = lane;
    const edits = stay.changes.filter((revision) => revision > stay.firstRevision).length;
    const facts = [
      model.happenings(stay, false, (branch) => branch),
      model.isSoftCopy(stay) && 'soft copy',
      stay.relation === 'copy' && 'a new file',
      edits > 0 && counted(edits, 'change'),
    ];
    lines.push(
      `${lead}${pathLabel(stay.path)}  ${model.span(stay)}  ${facts.filter(Boolean).join(', ')}${stay === model.current ? '  <- this one' : ''}`,
    );

    const below = copies.get(lane) ?? [];
    if (tags.length > 0 && !showsTags)
      lines.push(`${indent}${below.length > 0 ? '├─' : '└─'} ${describeTagRange(tags)}`);
    below.forEach((copy, index) => {
      const isLast = index === below.length - 1;
      draw(copy, `${indent}${isLast ? '└─' : '├─'} `, `${indent}${isLast ? '   ' : '│  '}`);
    });
  }
  for (const origin of copies.get(undefined) ?? []) draw(origin, '', '');
  const hidden = folds.filter(({ isUnfolded }) => !isUnfolded).map(describeFold);
  const notes = [
    lanes.some(({ stay }) => model.isSoftCopy(stay)) &&
      'A soft copy is a file that got a new copy ID at its first change on a branch.',
    hidden.length > 0 && `Not shown: ${hidden.join(', ')}. Add --all to show them.`,
  ].filter((note) => note !== false);
  return notes.length === 0 ? lines : [...lines, '', ...notes];
}

export function foundText(files: readonly FoundFile[]): string[] {
  return columns(
    files.map((file) => [file.status === 'deleted' ? `${file.path}@${file.revision}` : file.path, describeFound(file)]),
  );
}

const REVISIONS_LISTED = 10;

function placeLabel({ branch, path }: ContainmentRow): string {
  return branch === '' ? `${pathLabel(path ?? '')} ${branchLabel(branch)}` : (path ?? branch);
}

export function containmentText(
  { summary, rows, revisions }: Containment,
  allBranches: boolean,
  all = false,
): string[] {
  const asked = revisions
    .slice(0, REVISIONS_LISTED)
    .map((info) => `${revisionLabel(info)}  ${firstLine(info.message)}`.trimEnd());
  const more =
    revisions.length > asked.length ? [`and ${counted(revisions.length - asked.length, 'more revision')}`] : [];
  const shown = rows.filter((row) => allBranches || isWorthListing(row));
  const runs = foldTags(
    shown,
    ({ branch, branchKind }) => (branchKind === 'tag' && !all ? branch : undefined),
    describeRow,
  );
  const table = columns(
    runs.flatMap((run) =>
      run
        .slice(0, 1)
        .map((row) => [run.length > 1 ? runLabel(run.map(({ branch }) => branch)) : placeLabel(row), describeRow(row)]),
    ),
  );
  if (runs.length < shown.length) table.push(FOLDED);
  return [summary, '', ...table, '', revisions.length > 1 ? 'The revisions:' : 'The revision:', ...asked, ...more];
}

export function sharesText(lists: readonly ShareList[]): string[] {
  if (lists.length === 0) return ['No shared files.'];
  return lists.flatMap(({ root, secondaries, warnings }) => [
    `${root} (original)`,
    ...secondaries.map((share) => `  ${describeShare(share)}`),
    ...warnings.map((warning) => `  warning: ${warning}`),
  ]);
}
