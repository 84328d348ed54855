import { spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { svnEnvironment } from '../../src/svn/locale';
import { parseTarget } from '../../src/targets/target';
import { treeOf } from './renames';
import { cli, copy, layout, mkdir, move, put, read, repository, scratch, svn, tool } from './repository';

// All work is lines such as "work 12", each written once and never changed, so a line that is lost or doubled shows.

export const BRANCHES = ['branches/b', 'trunk'];
export const SLOTS = 2;

const blank = () => Array.from({ length: SLOTS }, (_, slot) => `slot ${slot}\n${`gap ${slot}\n`.repeat(3)}`).join('');

/** `dice` are numbers from which a step takes its choices. */
export type Step = (team: Team, member: Member, dice: number[]) => unknown;

export const pick = (items, die) => items[die % items.length];

export const workIn = (text): string[] => text?.match(/^work \d+$/gm) ?? [];

const workOfTree = (tree) => Object.values(tree).flatMap(workIn);

const without = (all: Iterable<string>, ...others: Iterable<string>[]) => {
  const known = new Set(others.flatMap((other) => [...other]));
  return [...new Set(all)].filter((one) => !known.has(one));
};

const twiceIn = (all: string[]) => all.filter((one, position) => all.indexOf(one) !== position);

export class Member {
  /** What this one wrote in the working copy. */
  readonly written = new Set<string>();
  /** The revisions of our merges that should be waiting. */
  merged: number[] = [];
  /** The work on each shelf. */
  readonly shelves = new Map<string, string[]>();
  /** Whether a command of ours was killed here, and none has run since. */
  wasKilled = false;

  constructor(
    readonly name: string,
    readonly branch: string,
    readonly folder: string,
  ) {}

  get other() {
    return BRANCHES.find((branch) => branch !== this.branch)!;
  }

  get files() {
    return Object.keys(treeOf(this.folder)).filter((path) => path.endsWith('.c'));
  }

  get work() {
    return workOfTree(treeOf(this.folder));
  }

  /** Plain svn, with its default settings. It may refuse. */
  svn(...args) {
    return spawnSync('svn', args, { cwd: this.folder, encoding: 'utf8', env: svnEnvironment() });
  }

  checkedOutWork() {
    const sums = this.svn('info', '-R', '--xml').stdout.match(/(?<=<checksum>)\w+/g) ?? [];
    return sums.flatMap((sum) => workIn(read(this.folder, '.svn', 'pristine', sum.slice(0, 2), `${sum}.svn-base`)));
  }
}

/** People with working copies of two branches, and the checks that hold after each of their steps. */
export class Team {
  readonly story: string[] = [];
  readonly repo = repository(
    [layout, mkdir('trunk/lib'), ...['one.c', 'two.c', 'lib/three.c'].map((path) => put(`trunk/${path}`, blank()))],
    copy('trunk', 'branches/b'),
    move('branches/b/two.c', 'branches/b/second.c'),
  );
  readonly members: Member[];
  /** The files of each branch at the head. */
  heads: Record<string, Record<string, string | null>> = {};
  /** Each commit, with the work that it brought to its branch. */
  readonly commits: { revision: number; branch: string; work: string[] }[] = [];
  /** Work that somebody chose to drop or to back out, or that plain svn lost or doubled. */
  readonly waived = new Set<string>();
  readonly blocked = new Map(BRANCHES.map((branch) => [branch, new Set<string>()]));
  private count = 0;
  private known = 3;
  private indexed = 0;

  constructor(
    readonly tally: Record<string, number>,
    readonly resolvesWithUs = false,
  ) {
    this.heads = this.exported(3);
    this.members = [0, 0, 1].map((side, position) => {
      return new Member(`user ${position + 1}`, BRANCHES[side], this.repo.workingCopy(BRANCHES[side]));
    });
  }

  note(event) {
    this.tally[event] = (this.tally[event] ?? 0) + 1;
  }

  /** A text with a new line of work. */
  edited(text, slot) {
    const work = `work ${++this.count}`;
    const anchor = `slot ${slot % SLOTS}\n`;
    return { work, text: text.includes(anchor) ? text.replace(anchor, `${anchor}${work}\n`) : `${text}${work}\n` };
  }

  newFile() {
    return { name: this.newName(), ...this.edited(blank(), 0) };
  }

  newName() {
    return `n${++this.count}.c`;
  }

  workOf(revisions: number[]) {
    return this.commits.filter(({ revision }) => revisions.includes(revision)).flatMap(({ work }) => work);
  }

  /** What is checked out at a path, and the user has chosen to take out. */
  waiveReversed(member: Member, path: string) {
    const removed = member.svn('diff', path).stdout.match(/(?<=^-)work \d+$/gm) ?? [];
    for (const work of without(removed, member.work)) this.waived.add(work);
  }

  /** A step with plain svn or an editor. What that loses is not ours to answer for. */
  plainly(member: Member, act: () => unknown) {
    const before = member.work;
    act();
    const sound = Object.entries(treeOf(member.folder)).filter(([path]) => path.endsWith('.c'));
    for (const work of [...without(before, member.work), ...twiceIn(workOfTree(Object.fromEntries(sound)))])
      this.waived.add(work);
    for (const { lost } of this.newCommits()) for (const work of lost) this.waived.add(work);
  }

  /** One of our operations, by the engine or, with `options` for a faulty svn, by the command line. */
  async ours(member: Member, operation, request, { args = undefined, options = [], target = member.folder } = {}) {
    const { client } = this.repo;
    const before = treeOf(member.folder);
    if (this.indexed < this.known) await client.sync(this.repo.url);
    this.indexed = this.known;
    client.warnings.length = 0;
    let [outcome, said] = [undefined, ''];
    if (args) {
      const ended = await cli(['merge', ...args, '--json', '--cache-dir', client.cache, ...options]);
      [outcome, said] = [JSON.parse(ended.stdout || '[]')[0], ended.stderr];
      expect(said).not.toContain('unexpected error');
      if (ended.status === 'SIGKILL') this.note('killed');
      member.wasKilled ||= ended.status === 'SIGKILL';
    } else {
      const places = {
        source: parseTarget(this.repo.urlOf(request.from ?? member.other), '/'),
        target: parseTarget(target, '/'),
      };
      [outcome, said] = await this.call(operation, { ...places, ...request });
      expect(['svn-failed', 'internal'], outcome?.error?.message).not.toContain(outcome?.error?.code);
      said = [said, outcome?.error?.message, ...client.warnings, ...(outcome?.warnings ?? [])].join('\n');
    }
    this.story.push(
      `    ${JSON.stringify({ revisions: outcome?.revisions, conflicts: outcome?.conflicts.map(({ kind, path }) => `${kind} ${path}`), revision: outcome?.revision })} ${said.trim()}`,
    );
    if (outcome?.conflicts.length > 0) this.note('met a conflict');
    if (outcome?.error) this.note(`not committed: ${outcome.error.facts?.reason ?? outcome.error.code}`);
    const commits = this.newCommits();
    for (const commit of commits) this.checkCommit(member, commit, outcome, request);
    if (!member.wasKilled || !args) this.checkNothingLost(member, before, said, request.force || member.wasKilled);
    return { outcome, said, hasCommitted: commits.length > 0 };
  }

  /** One of the daily commands, on the whole working copy unless the request says otherwise. `mayTake` work out of it. */
  async daily(member: Member, operation, request = {}, mayTake = false) {
    const [{ folder }, { client }] = [member, this.repo];
    const before = treeOf(folder);
    client.warnings.length = 0;
    const [outcome, refusal] = await this.call(operation, { path: folder, paths: [folder], ...request });
    const said = [refusal, ...client.warnings, ...(outcome?.warnings ?? [])].join('\n');
    this.story.push(
      `    ${operation} ${JSON.stringify(outcome?.conflicts?.map(({ path, reason }) => [path, reason]))} ${said.trim()}`,
    );
    if (outcome) this.note(operation);
    if (outcome?.files?.some(({ action }) => action === 'moved')) this.note('followed a rename');
    for (const commit of this.newCommits()) {
      expect(operation, 'a commit was asked for').toBe('commit');
      const sent = outcome.files.map(({ path }) => path.slice(member.branch.length + 1)).filter((path) => before[path]);
      for (const path of request.lines ? [] : sent) expect(this.heads[member.branch][path]).toBe(before[path]);
      // The user has taken it out of those files, which are sent as they are.
      for (const work of without(commit.lost, workOfTree(before))) this.waived.add(work);
      const toCommit = {
        files: outcome.files,
        lacking: [],
        editedSince: [],
        editedBefore: outcome.files.map(({ path }) => path),
      };
      this.checkCommit(member, commit, { toCommit, revisions: request.lines ? [] : member.merged }, { commit: true });
    }
    if (!mayTake || !outcome) this.checkNothingLost(member, before, said, member.wasKilled);
    if (member.wasKilled && (outcome || /was interrupted, and|did reach|match the interrupted commit/.test(said)))
      member.wasKilled = false;
    return { outcome, taken: without(workOfTree(before), member.work) };
  }

  /** Whatever happened, a merge whose record is still uncommitted is on the list. */
  async checkWaiting(member: Member) {
    if (member.merged.length === 0 || member.wasKilled) return;
    const diff = member.svn('diff', '--depth=empty').stdout;
    const named = (pattern) =>
      (diff.match(pattern) ?? [])
        .flatMap((list) => list.split(','))
        .map((range) => range.replace('*', '').split('-').map(Number));
    const [gained, lost] = [named(/(?<=^ +Merged .*:r).*/gm), named(/(?<=^ +Reverse-merged .*:r).*/gm)];
    const isPending = (revision) =>
      (revision > 0 ? gained : lost).some(
        ([first, last = first]) => first <= Math.abs(revision) && Math.abs(revision) <= last,
      );
    const pending = member.merged.filter(isPending);
    if (pending.length === 0) return;
    const [waiting] = (await this.repo.client.engine.waitingMerges({ roots: [member.folder] })).filter(
      ({ isCheckout }) => !isCheckout,
    );
    expect(waiting?.revisions, `${member.name} still has a merge waiting`).toEqual(expect.arrayContaining(pending));
    this.note('found waiting');
  }

  /** Gives the outcome, or else the words of a refusal. */
  private call(operation, request) {
    const { engine, context } = this.repo.client;
    return engine[operation](request, context).then(
      (outcome) => [outcome, ''],
      (error) => {
        if (error.name !== 'LineageError' || error.code === 'svn-failed') throw error;
        this.note(`refused: ${error.facts?.reason ?? error.code}`);
        return [undefined, error.message];
      },
    );
  }

  private checkNothingLost(member: Member, before, said: string, mayDiscard) {
    const after = treeOf(member.folder);
    const gone = without(workOfTree(before), workOfTree(after), this.waived);
    const copies = [...said.matchAll(/discarded changes is in (\S+?)\.?$/gm)].flatMap(([, folder]) =>
      workOfTree(treeOf(folder)),
    );
    const committed = this.commits.flatMap(({ work }) => work);
    const own = without(gone, committed).filter((work) => member.written.has(work));
    expect(without(own, mayDiscard ? copies : []), 'uncommitted work is lost').toEqual([]);
    const checkedOut = gone.length > 0 ? member.checkedOutWork() : [];
    expect(
      gone.filter((work) => checkedOut.includes(work)),
      'committed work is reversed',
    ).toEqual([]);
    const doubled = (tree) =>
      twiceIn(
        Object.entries(tree).flatMap(([path, text]) =>
          path.endsWith('.c') && !text?.includes('<<<<<<<') ? workIn(text) : [],
        ),
      );
    const hasTreeConflict = () => /^.{6}C/m.test(member.svn('status').stdout);
    const twice = without(doubled(after), doubled(before), this.waived);
    if (twice.length > 0 && hasTreeConflict()) for (const work of twice) this.waived.add(work);
    else expect(twice, 'work is there twice').toEqual([]);
  }

  private checkCommit(member: Member, { revision, branch, work, lost }, outcome, request) {
    expect(request.commit, 'a commit was asked for').toBe(true);
    expect(Object.values(this.heads[branch]).join(''), 'markers are committed').not.toMatch(/^(<{7}|>{7})/m);
    this.note('committed');
    // One that was killed never got to print its list.
    const list = outcome?.toCommit ?? request.seen;
    const isExcused = list.lacking.length + (list.replacing?.length ?? 0) > 0 && request.force;
    const due = this.workOf((outcome?.revisions ?? member.merged).filter((one) => one > 0));
    const missing = without(due, workOfTree(this.heads[branch]), this.waived, this.blocked.get(branch)!);
    if (isExcused) for (const one of [...missing, ...lost]) this.waived.add(one);
    expect(without(missing, this.waived), 'what is recorded as merged has not come').toEqual([]);
    expect(without(lost, this.waived), 'the commit takes work out').toEqual([]);

    const listed = list.files.map(({ path }) => path);
    const changed = tool('svnlook', ['changed', `-r${revision}`, this.repo.folder]).match(/(?<=^.{4}).*?(?=\/?$)/gm)!;
    const isListed = (path) =>
      listed.includes(path) || list.files.some((file) => file.state !== 'modified' && path.startsWith(`${file.path}/`));
    expect(
      changed.filter((path) => !isListed(path)),
      'a path is sent unlisted',
    ).toEqual([]);
    const named = [...list.editedBefore, ...list.editedSince];
    const byHand = work.filter(
      (one) =>
        member.written.has(one) && !this.commits.some((other) => other.revision < revision && other.work.includes(one)),
    );
    const holders = Object.entries(this.heads[branch]).filter(([, text]) =>
      workIn(text).some((one) => byHand.includes(one)),
    );
    expect(
      holders.map(([path]) => `${branch}/${path}`).filter((path) => !named.includes(path)),
      'own edits are sent unnamed',
    ).toEqual([]);
  }

  private newCommits() {
    const commits = [];
    for (const head = Number(read(this.repo.folder, 'db', 'current').trim()); this.known < head;) {
      const [revision, before] = [++this.known, this.heads];
      this.heads = this.exported(revision);
      const changed = tool('svnlook', ['dirs-changed', `-r${revision}`, this.repo.folder]);
      const branch = BRANCHES.find((one) => changed.startsWith(one));
      if (branch === undefined) continue;
      const [old, now] = [before, this.heads].map((heads) => workOfTree(heads[branch]));
      commits.push({ revision, branch, work: without(now, old), lost: without(old, now) });
    }
    this.commits.push(...commits);
    return commits;
  }

  private exported(revision) {
    const folder = join((this.exports ??= scratch()), 'export');
    if (existsSync(folder)) rmSync(folder, { recursive: true });
    svn(undefined, 'export', '-q', `${this.repo.url}@${revision}`, folder);
    return Object.fromEntries(BRANCHES.map((branch) => [branch, treeOf(join(folder, branch))]));
  }

  private exports?: string;
}
