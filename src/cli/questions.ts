import { writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { LineageError, messageOf } from '../common/errors';
import { counted } from '../common/wording';
import { layOut } from '../graph/lanes';
import { LineageModel, NO_FILTERS } from '../graph/lineage-model';
import { MergeLinks } from '../graph/merge-links';
import { pictureOf } from '../graph/svg';
import type { Peg } from '../targets/target';
import { addBlame } from './blame';
import { addContains } from './contains';
import { addLog } from './log';
import { type CommonOptions, UsageError } from './options';
import { addProjectCommands } from './project';
import { addReading } from './reading';
import { oneRevision, positiveCount } from './revisions';
import type { StartSession } from './session';
import { addStatus } from './status';
import { foundText, identityText, listText, sharesText, treeText } from './text';
import { addTickets } from './tickets';

interface RevisionOptions extends CommonOptions {
  readonly revision?: Peg;
}

/** The commands that only read. */
export function addQuestions(program: Command, start: StartSession): void {
  const question = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .argument('<target>', 'a working-copy path, a URL or ^/PATH, with an optional @REV');
  const questionInRevision = (name: string, description: string): Command =>
    question(name, description).option(
      '-r, --revision <rev>',
      'use this revision of the file, under the name that it had then',
      oneRevision,
    );

  question('index', 'fetch new revisions into the local index of the history')
    .addOption(
      new Option('--rebuild', 'fetch the whole history again, which picks up edited log messages').conflicts('offline'),
    )
    .action(async (text: string, options: CommonOptions & { rebuild?: boolean }) => {
      const session = await start(options);
      const { uuid, revision, fetched, rootUrl, scope } = await session.syncOrFail(
        await session.parseTarget(text),
        options.rebuild ?? false,
      );
      if (revision === 0) session.reporter.onWarning('The repository is empty, so there is no history yet.');
      const subject = scope === '' ? `Repository ${uuid}` : `Project ${scope} of repository ${uuid}`;
      session.print({ uuid, revision, fetched, rootUrl, scope }, () => [
        `${subject} is indexed up to r${revision} (${counted(fetched, 'new revision')}).`,
      ]);
    });

  questionInRevision('identity', 'show every name and branch that a file has had, and its IDs')
    .option('--guess-renames', 'also look for a rename that was committed without svn move')
    .option('--all', 'list every tag, instead of grouping similar ones')
    .action(async (text: string, options: RevisionOptions & { guessRenames?: boolean; all?: boolean }) => {
      const session = await start(options);
      const request = { target: await session.target(text, options.revision) };
      const [identity, guesses] = await Promise.all([
        session.engine.identity(request, session.context),
        options.guessRenames ? session.engine.renameGuesses(request, session.context) : undefined,
      ]);
      const warnings = [...identity.warnings, ...(guesses?.warnings ?? [])];
      warnings.forEach(session.reporter.onWarning);
      session.print(
        { ...identity, ...guesses, warnings },
        () => identityText(identity, guesses, options.all),
        () => identity.story,
      );
    });

  questionInRevision('ls', 'list everything in a folder, with its GUID')
    .alias('list')
    .action(async (text: string, options: RevisionOptions) => {
      const session = await start(options);
      const entries = await session.engine.list(
        { target: await session.target(text, options.revision) },
        session.context,
      );
      session.print(entries, () => listText(entries));
    });

  addLog(question('log', 'list the revisions of a file, with the path that it had in each'), start);

  questionInRevision('lineage', "draw the tree of a file's branches, copies and renames")
    .option('--all', 'list every branch and tag, instead of counting the tags and the deleted branches')
    .option('--svg <file>', 'write the graph to an SVG file')
    .action(async (text: string, options: RevisionOptions & { all?: boolean; svg?: string }) => {
      const session = await start(options);
      const request = { target: await session.target(text, options.revision) };
      const lineage = await session.engine.lineage(request, session.context);
      lineage.identity.warnings.forEach(session.reporter.onWarning);
      const model = new LineageModel(lineage);
      const view = { filters: NO_FILTERS, unfolded: options.all ? ('all' as const) : new Set<number>() };
      if (options.svg !== undefined) {
        const merges = new MergeLinks(model, await session.engine.merges(request, session.context));
        const shares = lineage.identity.kind === 'file' ? await session.engine.shares(request, session.context) : [];
        await writeFile(options.svg, pictureOf(layOut(model, { ...view, shares }), merges).svg).catch(
          (error: unknown) => {
            throw new LineageError(
              'write-failed',
              `Could not write ${options.svg} (${messageOf(error)}). Choose another place.`,
            );
          },
        );
      }
      session.print(lineage, () => treeText(layOut(model, view)));
    });

  question('find', 'find files by any name that they have had, including deleted files')
    .argument('<text>', 'part of a name or a path, in any letter case, or a whole name with * and ?')
    .option('-l, --limit <count>', 'stop after this many files', positiveCount)
    .action(async (text: string, wanted: string, options: CommonOptions & { limit?: number }) => {
      if (wanted.trim() === '') throw new UsageError('Give some text to search for.');
      const session = await start(options);
      const files = await session.engine.find(
        // Only JSON has the GUIDs, whose overrides may cost a call for each file.
        { target: await session.target(text), text: wanted, limit: options.limit, fetch: options.json === true },
        session.context,
      );
      if (files.length === 0) session.reporter.say(`No file has ever had "${wanted}" in its path.`);
      session.print(
        files,
        () => foundText(files),
        () => `${counted(files.length, 'file')} found.`,
      );
    });

  addContains(program, start);

  questionInRevision('shares', 'list the paths at which a file, or each file in a folder, is shared').action(
    async (text: string, options: RevisionOptions) => {
      const session = await start(options);
      const lists = await session.engine.shares(
        { target: await session.target(text, options.revision) },
        session.context,
      );
      session.print(lists, () => sharesText(lists));
    },
  );

  question('export', "write every file's GUID and paths to a SQLite file")
    .requiredOption('--out <file>', 'the file to write')
    .action(async (text: string, options: CommonOptions & { out: string }) => {
      const session = await start(options);
      const file = resolve(options.out);
      const { guids, paths } = await session.engine.export(
        { target: await session.target(text), file },
        session.context,
      );
      session.print({ file, guids, paths }, () => [
        `Wrote ${counted(guids, 'GUID')} and ${counted(paths, 'path')} to ${file}.`,
      ]);
    });

  addBlame(program, start);
  addReading(program, start);
  addProjectCommands(program, start);
  addTickets(program, start);
  addStatus(program, start);
}
