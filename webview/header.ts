import { pathLabel } from '../src/common/wording';
import { describeGuess, describeShare } from '../src/descriptions';
import { REMEDY_LABELS, type AnswerTo, type LinesOnly, type Remedy } from '../src/protocol';
import type { IdentityHeader } from '../src/results/identity';
import type { RenameGuess } from '../src/results/renames';
import { announce, button, element, fill, icon, iconButton, link, notice, type Child } from './dom';
import { tell } from './host';

export function remedyButtons(remedies: readonly Remedy[]): HTMLElement[] {
  return remedies.map((remedy) => button(REMEDY_LABELS[remedy], () => tell({ type: 'remedy', remedy })));
}

export function linesNotice({ label, isCut }: LinesOnly, { path, revision }: IdentityHeader): HTMLElement {
  return notice(
    'info',
    `Listed are only the changes that touched ${label}.${isCut ? ' Older ones may be lacking: select fewer lines.' : ''}`,
    button('List All Changes', () => tell({ type: 'navigate', place: { path, revision } })),
  );
}

/** A guess is set apart from the story, which holds only what the history records. */
export function guessSection(
  { likelyBefore, likelyAfter, warnings }: AnswerTo<'guesses'>,
  own: string,
  isFollowed: boolean,
  onFollow: (isFollowed: boolean) => void,
): Child[] {
  const row = (way: 'from' | 'to', guess: RenameGuess): HTMLElement =>
    element(
      'div',
      { class: 'notice guess' },
      icon('question'),
      element('span', {}, `${describeGuess(way, guess, own)}.`),
      button(isFollowed ? 'Stop Following' : 'Follow It', () => onFollow(!isFollowed), {
        'data-key': way,
        title: 'Whether the list of changes and blame go on across guessed renames',
      }),
    );
  return [
    likelyBefore && row('from', likelyBefore),
    likelyAfter && row('to', likelyAfter),
    ...warnings.map((warning) => element('p', { class: 'quiet' }, warning)),
  ];
}

export function copyButton(name: string, text: string): HTMLElement {
  const copier = iconButton('copy', `Copy ${name}`, () => {
    tell({ type: 'copy', text });
    announce('Copied.');
    fill(copier, icon('check'));
    setTimeout(() => fill(copier, icon('copy')), 1200);
  });
  return copier;
}

export function commandBox(name: string, commands: readonly string[]): HTMLElement {
  const text = commands.join('\n');
  return element('div', { class: 'command' }, element('code', {}, text), copyButton(name, text));
}

function idRow(name: string, value: string, meaning: string): HTMLElement[] {
  return [
    element('dt', {}, name),
    element(
      'dd',
      {},
      element('code', {}, value),
      copyButton(name, value),
      element('span', { class: 'meaning' }, meaning),
    ),
  ];
}

export function identityList(identity: IdentityHeader): HTMLElement {
  const { guid, oldUri, nodeId, copyId, repository, copiedFrom } = identity;
  const source =
    copiedFrom &&
    link(`${pathLabel(copiedFrom.path)}@${copiedFrom.revision}`, () => tell({ type: 'navigate', place: copiedFrom }));
  return element(
    'dl',
    { class: 'ids' },
    ...(guid === ''
      ? [element('dt', {}, 'GUID'), element('dd', { class: 'quiet' }, 'Not known yet')]
      : idRow('GUID', guid, 'This file, under any name and on any branch.')),
    ...(oldUri === null ? [] : idRow('Old URI', oldUri, 'Its GUID before a property overrode it.')),
    ...(source
      ? [
          element('dt', {}, 'Copied from'),
          element('dd', {}, source, element('span', { class: 'meaning' }, 'Another file, with its own GUID.')),
        ]
      : []),
    ...idRow('Node ID', nodeId, 'It and everything ever copied from it.'),
    ...idRow(
      'Copy ID',
      copyId,
      copyId === '0' ? 'Its line of development. 0 means never copied.' : 'Its line of development.',
    ),
    ...idRow('Repository', repository.uuid, 'The same at any URL, and on mirrors.'),
  );
}

export function shareSection({ lists, warnings }: AnswerTo<'shares'>, revision: number): Child[] {
  const sections = lists.map(({ root, secondaries, warnings: troubles, fixes }) => {
    const isLost = fixes.some(({ action }) => action === 'repoint');
    const rootName = isLost ? root : link(root, () => tell({ type: 'navigate', place: { path: root, revision } }));
    const shares = element(
      'ul',
      {},
      element('li', {}, rootName, ' (root)'),
      ...secondaries.map((share) => element('li', {}, describeShare(share))),
    );
    const notices = troubles.map((warning) => {
      const fix = fixes.find((candidate) => candidate.warning === warning);
      return notice(
        'warning',
        warning,
        fix &&
          button(`${fix.label}…`, () => tell({ type: 'fixShare', share: fix.share, action: fix.action }), {
            'data-key': fix.share,
          }),
      );
    });
    return element(
      'div',
      { class: 'share-list' },
      element('div', { class: 'row' }, element('h2', {}, 'Shared as'), shares),
      ...notices,
    );
  });
  return [...sections, ...warnings.map((warning) => notice('warning', warning))];
}
