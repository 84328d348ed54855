import { groupBy, unique } from '../../src/common/collections';
import { required } from '../../src/common/errors';
import { t } from '../../src/common/language';
import { ageOf, branchLabel, listed, minuteText, series } from '../../src/common/wording';
import { ACTION_WORDS } from '../../src/words/files';
import type { ChangeRow } from '../../src/graph/change-list';
import type { FirstReleases } from '../../src/graph/first-releases';
import { isSameSelection, type LineageModel, type Selection } from '../../src/graph/lineage-model';
import type { MergeLinks } from '../../src/graph/merge-links';
import { element, iconElement, type Child } from '../common/dom';
import { menuOf } from './actions';
import type { LogLoader } from './log-loader';
import { subjectOf } from '../common/messages';
import { VirtualRows } from '../common/virtual-rows';

export interface ListEvents {
  readonly onSelect: (row: ChangeRow, extend: boolean) => void;
  readonly onActivate: (row: ChangeRow, wholeCommit: boolean) => void;
  readonly onFold: (merge: Selection) => void;
}

export interface ListContent {
  readonly model: LineageModel;
  readonly rows: readonly ChangeRow[];
  readonly merges: MergeLinks;
  readonly releases: FirstReleases;
  readonly log: LogLoader;
}

/** From this width on, a change fits on one line. */
const WIDE = 780;
const ROW_HEIGHTS = { wide: 26, narrow: 34 };

function chip(kind: 'branch' | 'released', symbol: string, text: string, title: string): HTMLElement {
  const spoken = element(
    'span',
    { class: 'unseen' },
    kind === 'branch' ? t('on {branch}', { branch: text }) : t('first released in {release}', { release: text }),
  );
  return element(
    'span',
    { class: `chip ${kind}`, title },
    iconElement(symbol),
    spoken,
    element('span', { 'aria-hidden': true }, text),
  );
}

/** What sets a change apart from a plain edit, in words. */
function eventOf({ model, merges }: ListContent, row: ChangeRow): string | undefined {
  const links = merges.madeBy(row);
  if (links.length === 0) return model.eventAt(row) === ACTION_WORDS.changed ? undefined : model.eventAt(row);
  return series(
    [...groupBy(links, ({ kind }) => kind)].map(([kind, own]) => {
      const sources = listed(unique(own.map(({ from }) => branchLabel(model.shortName(from[0]?.stay.branch ?? '')))));
      const facts = { count: own.flatMap(({ from }) => from).length, sources };
      if (kind === 'block') return t('blocked {count, plural, one {# change} other {# changes}} from {sources}', facts);
      return kind === 'merge'
        ? t('merged {count, plural, one {# change} other {# changes}} from {sources}', facts)
        : t('backed out {count, plural, one {# change} other {# changes}} from {sources}', facts);
    }),
  );
}

/** The list of changes. */
export class ListView {
  readonly rows: VirtualRows<ChangeRow>;
  private content?: ListContent;

  constructor(private readonly events: ListEvents) {
    const grid = element('div', {
      class: 'change-list',
      role: 'treegrid',
      tabindex: 0,
      'aria-label': t('Changes'),
      'aria-describedby': 'list-keys',
    });
    this.rows = new VirtualRows(grid, {
      ...events,
      menuOf: (row) => menuOf(required(this.content, 'list').model, row),
      rowHeight: () => (grid.offsetWidth >= WIDE ? ROW_HEIGHTS.wide : ROW_HEIGHTS.narrow),
      draw: (row, position) => this.rowOf(required(this.content, 'list'), row, position),
    });
    grid.addEventListener('keydown', ({ key, altKey }) => {
      const row = altKey ? undefined : this.rows.selectedRow;
      if (row?.isUnfolded === (key === 'ArrowLeft') && ['ArrowLeft', 'ArrowRight'].includes(key)) events.onFold(row);
      else if (key === 'ArrowLeft' && row?.mergedIn) events.onSelect(row.mergedIn, false);
    });
  }

  show(content: ListContent, selection: ChangeRow | undefined): void {
    this.content = content;
    this.rows.grid.setAttribute('aria-rowcount', String(content.rows.length));
    this.rows.show(content.rows, this.positionOf(selection));
  }

  select(selection: ChangeRow | undefined): void {
    this.rows.select(this.positionOf(selection));
  }

  private positionOf(selection: ChangeRow | undefined): number {
    const rows = this.content?.rows ?? [];
    // A merged change can be listed twice: in its own place, and below the merge.
    const exact = rows.findIndex(
      (row) => isSameSelection(row, selection) && isSameSelection(row.mergedIn, selection?.mergedIn),
    );
    return exact >= 0 ? exact : rows.findIndex((row) => isSameSelection(row, selection));
  }

  private rowOf(content: ListContent, row: ChangeRow, position: number): HTMLElement {
    const { model, releases, log } = content;
    const { stay, revision, isUnfolded, mergedIn } = row;
    const info = revision > model.committedHead ? undefined : model.revision(revision);
    log.need(revision);
    const event = eventOf(content, row);
    const release = revision > model.through(stay) || stay.branchKind === 'tag' ? undefined : releases.of(row);
    const cell = (name: string, ...children: Child[]): HTMLElement =>
      element('span', { role: 'gridcell', class: name }, ...children);

    const twisty = element(
      'span',
      { class: 'twisty', 'aria-hidden': true },
      isUnfolded !== undefined && iconElement(isUnfolded ? 'chevron-down' : 'chevron-right'),
    );
    if (isUnfolded !== undefined) twisty.addEventListener('mousedown', () => this.events.onFold(row));
    const age = cell('age quiet', minuteText(info?.date));
    age.title = ageOf(info?.date);
    return element(
      'div',
      {
        role: 'row',
        class: `change-row ${this.rows.grid.offsetWidth >= WIDE ? 'wide' : 'narrow'}${mergedIn ? ' merged' : ''}`,
        'aria-rowindex': position + 1,
        'aria-level': mergedIn ? 2 : 1,
        'aria-expanded': isUnfolded,
      },
      twisty,
      cell(
        'subject',
        event !== undefined && element('span', { class: 'event' }, event),
        ...subjectOf(info, log.tickets[revision]),
      ),
      cell('revision quiet', model.revisionName(revision)),
      cell('author quiet', info?.author),
      age,
      cell(
        'chips',
        stay.branch !== '' &&
          chip('branch', stay.branchKind === 'tag' ? 'tag' : 'git-branch', model.shortName(stay.branch), stay.path),
        release &&
          chip(
            'released',
            'tag',
            model.shortName(release.branch),
            t('First released in {branch}, according to mergeinfo. Select the change to check the file contents too.', {
              branch: release.branch,
            }),
          ),
      ),
    );
  }
}
