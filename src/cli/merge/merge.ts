import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Command } from 'commander';
import pLimit from 'p-limit';
import { problemOf } from '../../common/errors';
import type { LocalPath } from '../../common/paths';
import { verifyMerge } from '../../engine/verifying';
import { failedMerge, isReadyToCommit, revisionsOfMerge } from '../../words/merges';
import type { MergeOutcome } from '../../results/merging';
import { realPath } from '../../system/local-paths';
import type { Target } from '../../targets/target';
import { workingCopyRootOf } from '../../targets/working-copies';
import { UsageError } from '../options';
import { asBranch } from '../project';
import { localPath, type Session, startInTerminal } from '../session';
import { checkChoice, checkNotForeign, choiceOf, isLaterDrop } from './choice';
import { type MergeOptions, withMergeOptions } from './options';
import { report, type Reported } from './report';

/** Tests run one at a time, so that what they print is not mixed. */
const inTurn = pLimit(1);

/** With --verify, the commit that was asked for comes after the test. */
async function verified(session: Session, outcome: MergeOutcome, options: MergeOptions): Promise<Reported> {
  const [{ verify, commit, message, force }, { workingCopy, target, warnings }] = [options, outcome];
  if (verify === undefined || workingCopy === null || !isReadyToCommit(outcome) || outcome.revision !== null)
    return outcome;
  const { engine, context, reporter } = session;
  if (outcome.revisions.length === 0) return outcome;
  async function run(cwd: LocalPath): Promise<number | undefined> {
    if (context.signal?.aborted) return undefined;
    reporter.say(`Testing ${target} in ${cwd}`);
    // Its output goes to standard error, which leaves standard output to the result.
    const child = spawn(verify ?? '', { cwd, shell: true, stdio: ['ignore', 2, 2] });
    await once(child, 'close');
    return child.exitCode ?? undefined;
  }
  const tested = await inTurn(() => verifyMerge(engine, workingCopy, { run, commit, message, force }, context));
  return { ...tested, warnings: [...warnings, ...tested.warnings] };
}

async function list(places: readonly string[], options: MergeOptions): Promise<void> {
  const session = await startInTerminal(options);
  const roots = (places.length > 0 ? places : ['.']).flatMap(
    (text) => workingCopyRootOf(realPath(localPath(text))) ?? [],
  );
  const waiting = await session.engine.waitingMerges({ roots });
  if (waiting.length > 0) return report(session, waiting, options);
  session.print([], () => ['There are no uncommitted merges.']);
}

async function goOn(places: readonly string[], options: MergeOptions): Promise<void> {
  const [place = '.', ...more] = places;
  if (more.length > 0) throw new UsageError('Give only one working copy or URL.');
  const session = await startInTerminal(options);
  const { engine, context, interruption } = session;
  const { commit, message, force, verify, fullCheckout } = options;
  if (options.continue) {
    const target = await session.target(asBranch(place));
    const request = { target, message, force, fullCheckout, commit, isToBeTested: verify !== undefined };
    const outcome = await interruption.during(async () =>
      verified(session, await engine.resumeMerge(request, context), options),
    );
    return report(session, [outcome], options);
  }
  const target = await session.parseTarget(asBranch(place));
  const outcome = await interruption.during(() => engine.undoMerge({ target, force }, context));
  outcome.warnings.forEach(session.reporter.onWarning);
  const [kind, { revisions }] = [outcome.mode.replace(' ', '-'), outcome];
  const what = revisions.length > 0 ? `the ${kind} of ${revisionsOfMerge(revisions)}` : 'the interrupted merge';
  session.print([outcome], () => [
    `Undid ${what} in ${outcome.target}.${outcome.workingCopy === null ? ' Its temporary checkout was removed.' : ''}`,
  ]);
}

async function merge(places: readonly string[], options: MergeOptions): Promise<void> {
  if (options.force && !options.undo && !options.continue && !options.commit)
    throw new UsageError(
      '--force works only with --undo, --continue or --commit. To merge into edited files, use --allow-local-edits.',
    );
  if (options.message?.trim() === '')
    throw new UsageError('The message is empty. Leave out -m to use a generated one.');
  if (options.verify?.trim() === '') throw new UsageError('--verify needs a command to run, such as "make check".');
  if (options.list) return list(places, options);
  if (options.undo || options.continue) return goOn(places, options);
  const [from, ...others] = places.map(asBranch);
  if (from === undefined) throw new UsageError('Give the branch to merge from, for example: merge ^/trunk -c 12');
  checkChoice(options);

  const session = await startInTerminal(options);
  const { engine, context, interruption } = session;
  const texts = others.length > 0 ? others : ['.'];
  await session.takeRepositoryFrom([...texts, from]);
  const targets = await Promise.all(texts.map((text) => session.parseTarget(text)));
  if (new Set(targets.map((target) => JSON.stringify(target))).size < targets.length)
    throw new UsageError('The same target is given twice. Give each only once.');
  await checkNotForeign(session, await session.parseTarget(from), targets.at(-1));
  const first = await session.target(from);
  const later =
    targets[0] && targets.length > 1 && (await isLaterDrop(session, first, targets[0], options))
      ? targets.shift()
      : undefined;
  if (later) texts.shift();
  const pegged = targets.findIndex(({ peg }) => peg !== undefined && peg !== 'HEAD');
  if (pegged >= 0)
    throw new UsageError(
      `A merge always goes into the latest revision of a branch. Remove the revision from ${texts[pegged]}.`,
    );
  const earlier = later && (await engine.resolve({ target: first }, context));
  const { allowLocalEdits, commit, message, dryRun, force, verify } = options;
  const common = {
    ...(await choiceOf(session, first, options)),
    ...{ allowLocalEdits, commit, message, force, source: later ?? first },
    since: earlier && { path: earlier.path, revision: earlier.revision },
    fullCheckout: options.fullCheckout ?? verify !== undefined,
    isToBeTested: verify !== undefined,
  };

  async function into(target: Target, text: string): Promise<Reported> {
    // One sync serves all that are in one index.
    if (!(await engine.isIndexed({ target }))) await session.target(text);
    if (!dryRun) return verified(session, await engine.merge({ ...common, target }, context), options);
    const { outcome } = await engine.previewMerge({ ...common, target }, context);
    return { ...outcome, message: message ?? outcome.message };
  }
  const outcomes = await interruption.during(() =>
    Promise.all(
      targets.map((target, position) =>
        into(target, texts[position] ?? '').catch((error: unknown): MergeOutcome => {
          if (targets.length === 1) throw error;
          return failedMerge(texts[position] ?? '', problemOf(error));
        }),
      ),
    ),
  );
  await report(session, outcomes, options);
}

export function addMerge(program: Command): void {
  const command = program
    .command('merge')
    .description('merge into one or more branches, following renamed and moved files')
    .usage(
      '[options] <source> [target...]\n       svn-lineage merge [options] <old drop> <new drop> <target...>\n       svn-lineage merge --continue|--undo|--list [target]',
    )
    .argument('[places...]', 'the source branch, then working copies or the URLs of branches (default: this folder)');
  withMergeOptions(command).action(merge);
}
