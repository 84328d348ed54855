import { expect } from 'vitest';
import { sample } from './depth';
import { svn, type TestRepository } from './repository';

/** Merges with the real client in a fresh working copy, and commits. Conflicts keep the target's side. */
export function merge(repo: TestRepository, target: string, ...args: string[]) {
  const workingCopy = repo.workingCopy(target);
  try {
    svn(workingCopy, 'merge', '--accept=postpone', ...args);
  } catch (error) {
    // A conflict can stop a merge part of the way, which is a history worth having too.
    if (!String(error).includes('E155015')) throw error;
  }
  svn(workingCopy, 'resolve', '--accept=working', '--recursive', '.');
  svn(workingCopy, 'commit', '-m', `Merge ${args.join(' ')}`);
  return repo.head;
}

function listedBySvn(which, source, target) {
  return new Set(svn(undefined, 'mergeinfo', `--show-revs=${which}`, source, target).match(/\d+/g)?.map(Number));
}

/**
 * Compares every change of a file with what `svn mergeinfo` says for each other place that holds it. Gives the number
 * of "merged" and "missing" answers that were compared, and the differences.
 */
export async function compareWithMergeinfo(repo: TestRepository, path: string) {
  const { client, head } = repo;
  const { stays } = await client.ask('lineage', repo.urlOf(path));
  const tally = { merged: 0, missing: 0, differences: [] as string[] };

  for (const source of sample(
    stays.filter(({ relation, changes }) => relation === 'same' && changes.length > 0),
    6,
  )) {
    const sourceUrl = repo.urlOf(`${source.path}@${source.lastRevision ?? head}`);
    const lists = new Map();
    for (const change of source.changes) {
      const { rows, summary } = await client.ask('contains', repo.urlOf(`${source.path}@${change}`), { change });
      // For svn a merge is a change like any other, and for us it stands for what it merged.
      if (summary.startsWith(`r${change} is a merge of `)) continue;
      for (const { path: holder, status } of sample(
        rows.filter((row) => row.path !== source.path),
        6,
      )) {
        if (!lists.has(holder))
          lists.set(
            holder,
            ['merged', 'eligible'].map((which) => listedBySvn(which, sourceUrl, repo.urlOf(`${holder}@${head}`))),
          );
        const [merged, eligible] = lists.get(holder).map((revisions) => revisions.has(change));
        const theirs = merged ? 'merged' : eligible ? 'missing' : 'unlisted';
        // svn lists neither what a file inherited nor the revision that brought the source to its path.
        // One commit may also have edited the file on both branches.
        const isEditedThere = () =>
          svn(undefined, 'log', '-q', `-r${change}`, repo.urlOf(`${holder}@${head}`)).includes(`r${change} |`);
        const isUnlistedByDesign =
          status === 'inherited'
            ? !eligible || isEditedThere()
            : theirs === 'unlisted' && change === source.firstRevision;
        if (status === theirs) tally[status]++;
        else if (!isUnlistedByDesign)
          tally.differences.push(`${source.path}@${change} is ${status} in ${holder}, and for svn ${theirs}`);
      }
    }
  }
  return tally;
}

export async function expectStatuses(repo: TestRepository, path, change, expected) {
  const { rows } = await repo.ask('contains', path, { change });
  expect(Object.fromEntries(rows.map(({ branch, status }) => [branch, status]))).toMatchObject(expected);
  return rows;
}
