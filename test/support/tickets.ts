import { rmSync } from 'node:fs';
import { parseTarget } from '../../src/targets/target';
import { copy, layout, put, repository, svn } from './repository';

const SLOTS = 24;
const blank = Array.from({ length: SLOTS }, (_, slot) => `slot ${slot}\n${`gap ${slot}\n`.repeat(4)}`).join('');

/** A trunk with the files a, b and c in r1, and a branch for each name from r2 on. Edits at different slots never conflict. */
export function shop(...branches: string[]) {
  const repo = repository(
    [layout, ...['a', 'b', 'c'].map((name) => put(`trunk/${name}`, blank))],
    ...branches.map((name) => copy('trunk', `branches/${name}`)),
  );
  const pathOf = (line) => (line === 'trunk' || line.includes('/') ? line : `branches/${line}`);
  const at = (line) => parseTarget(repo.urlOf(pathOf(line)), '/');
  const edited = (line, file, slot, text) =>
    put(
      `${pathOf(line)}/${file}`,
      repo.cat(`${pathOf(line)}/${file}`).replace(`slot ${slot}\n`, `slot ${slot}\n${text}\n`),
    );
  const ask = (operation, line, request) => repo.ask(operation, pathOf(line), request);
  return {
    repo,
    at,
    ask,
    pathOf,
    edited,
    edit: (line, file, slot, message, text = `work at ${slot}`) =>
      repo.commit(edited(line, file, slot, text), { message }),
    /** By plain svn. */
    merge(from, into, args, message) {
      const folder = repo.workingCopy(pathOf(into));
      svn(folder, 'merge', ...args, `^/${pathOf(from)}`);
      // Taking a merge out again can leave a conflict in the record itself.
      svn(folder, 'resolve', '--accept=working', '.');
      svn(folder, 'commit', '-m', message);
      rmSync(folder, { recursive: true });
      return repo.head;
    },
    grid: (request = {}) => ask('ticketGrid', 'trunk', { others: [], effort: 'suspects', ...request }),
    /** As "branch: state" for one ticket. */
    async states(ticket) {
      const [row] = (await this.grid({ search: ticket })).rows;
      return Object.fromEntries(row.branches.map(({ branch, state }) => [branch.replace('branches/', ''), state]));
    },
    async preview(from, into, search, mode = 'merge') {
      await repo.client.sync(repo.url);
      return (await repo.client.engine.previewMerge({ source: at(from), target: at(into), mode, search })).outcome;
    },
  };
}
