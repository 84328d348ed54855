import { dumpNode, dumpOf, dumpProperty, dumpRevision } from '../../scripts/lib/dump';
import { loaded } from './repository';

export const RELEASES = 14;

/**
 * 600 changes to trunk/a.c, with a release branch after every 40. Each branch gets two backports and three tags, and a
 * feature branch comes and goes beside it. Messages name tickets.
 */
export function longHistory(repo) {
  const revisions: Buffer[] = [];
  function commit(message, ...records) {
    const date = new Date(Date.UTC(2010, 0, 1 + 7 * revisions.length)).toISOString().replace('Z', '000Z');
    revisions.push(dumpRevision(revisions.length + 1, records, { 'svn:log': message, 'svn:date': date }));
    return revisions.length;
  }
  const directory = (path, source = undefined) =>
    dumpNode(path, 'add', { kind: 'dir', from: source && { path: source, revision: revisions.length } });
  const edit = (branch, text) => dumpNode(`${branch}/a.c`, 'change', { kind: 'file', text: `${text}\n` });

  commit(
    'Start',
    ...['trunk', 'branches', 'tags'].map((path) => directory(path)),
    dumpNode('trunk/a.c', 'add', { kind: 'file', text: '' }),
  );
  let merged: number[] = [];
  for (let change = 1; change <= 600; change++) {
    const [minor, step] = [Math.floor(change / 40), change % 40];
    const branch = `branches/1.${minor}.x`;
    const fix = commit(`Mend case ${change} (issue #${change})`, edit('trunk', change));
    if (minor === 0 || minor > RELEASES) continue;
    if (step === 0) {
      merged = [];
      commit('Branch', directory(branch, 'trunk'), directory(`branches/feature-${minor}`, 'trunk'));
    } else if (step % 10 === 0) {
      if (step > 10) {
        merged.push(fix);
        commit(
          `Merge r${fix}`,
          dumpProperty(branch, 'svn:mergeinfo', `/trunk:${merged.join(',')}`),
          edit(branch, change),
        );
      } else commit('Give up', dumpNode(`branches/feature-${minor}`, 'delete'));
      commit('Tag', directory(`tags/1.${minor}.${step / 10 - 1}`, branch));
    }
  }
  return loaded(dumpOf(revisions), repo);
}
