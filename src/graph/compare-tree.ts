import { groupBy } from '../common/collections';
import { t } from '../common/language';
import { foldText } from '../common/search-text';
import { compareVersions } from '../common/versions';
import { placeOfCompared } from '../words/comparison';
import type { ComparedFile, Comparison } from '../results/project';

/** A row of a comparison's folder tree. */
export interface CompareRow {
  /** The same for the same row of a newer answer. */
  readonly key: string;
  readonly name: string;
  readonly depth: number;
  /** Absent for a folder that only holds what differs. */
  readonly file?: ComparedFile;
  /** Of a folder: how many differences it holds. */
  readonly count?: number;
}

interface Entry {
  readonly names: readonly string[];
  readonly file: ComparedFile;
}

export function differsInPropertiesOnly({ status, differs }: ComparedFile): boolean {
  return status === 'changed' && differs !== null && !differs.includes('text');
}

function rowsBelow(entries: readonly Entry[], above: string, depth: number, folded: ReadonlySet<string>): CompareRow[] {
  const inFolders = groupBy(
    entries.filter(({ names }) => names.length > 1),
    ({ names }) => names[0] ?? '',
  );
  const folders = [...inFolders]
    .sort(([a], [b]) => compareVersions(a, b))
    .flatMap(([, own]) => {
      // A folder that only holds one other shares its row.
      const first = own[0]?.names ?? [];
      let shared = 1;
      while (own.every(({ names }) => names.length > shared + 1 && names[shared] === first[shared])) shared++;
      const name = first.slice(0, shared).join('/');
      const key = `${above}/${name}/`;
      const inside = folded.has(key) ? [] : own.map(({ names, file }) => ({ names: names.slice(shared), file }));
      return [{ key, name, depth, count: own.length }, ...rowsBelow(inside, key, depth + 1, folded)];
    });
  const files = entries.filter(({ names }) => names.length === 1);
  return [
    ...folders,
    ...files.map(({ names: [name = ''], file }) => ({ key: `${file.left}\0${file.right}`, name, depth, file })),
  ];
}

/** Folders first. What differs only in its properties has a group of its own, at the end. */
export function compareTree(comparison: Comparison, foldedText: string, folded: ReadonlySet<string>): CompareRow[] {
  const entries = comparison.files
    .filter(({ left, right }) => foldedText === '' || foldText(`${left ?? ''}\n${right ?? ''}`).includes(foldedText))
    .map((file) => ({ names: placeOfCompared(file, comparison).split('/'), file }));
  const minor = entries.filter(({ file }) => differsInPropertiesOnly(file));
  const group = { key: 'properties', name: t('Only properties differ'), depth: 0, count: minor.length };
  return [
    ...rowsBelow(
      entries.filter(({ file }) => !differsInPropertiesOnly(file)),
      '',
      0,
      folded,
    ),
    ...(minor.length > 0 ? [group, ...rowsBelow(folded.has(group.key) ? [] : minor, group.key, 1, folded)] : []),
  ];
}
