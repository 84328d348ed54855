import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  type CommitFacts,
  copy,
  LocalRepository,
  mkdir,
  move,
  put,
  remove,
  setProperty,
  svn,
  type Step,
} from './history-builder';

export interface Demo {
  readonly repository: LocalRepository;
  readonly workingCopy: string;
  /** The file with the most to show. */
  readonly showpiece: string;
}

/** The parser's source with some of its features. */
function parser(...features: string[]): string {
  const line = (feature: string, text: string): string[] => (features.includes(feature) ? [text] : []);
  return [
    ...['#include "parser.h"', '', 'node *parse(const char *text, size_t length)', '{'],
    ...line('overflow', '    if (length > MAX_INPUT) return NULL;'),
    ...[
      '    node *document = new_document();',
      '    cursor at = start_of(text, length);',
      '',
      '    while (!at_end(&at)) {',
    ],
    ...line('headings', '        if (read_heading(&at, document)) continue;'),
    ...line('lists', '        if (read_list(&at, document)) continue;'),
    ...line('tables', '        if (read_table(&at, document)) continue;'),
    ...line('math', '        if (read_formula(&at, document)) continue;'),
    ...['        read_paragraph(&at, document);', '    }', ''],
    ...line('footnotes', '    link_footnotes(document);'),
    ...line('smart quotes', '    curl_quotes(document);'),
    ...['    return document;', '}', ''],
  ].join('\n');
}

function helpers(...more: string[]): string {
  return [
    '#include <string.h>',
    '',
    'int is_blank(const char *line) { return line[strspn(line, " \\t")] == 0; }',
    'size_t indent_of(const char *line) { return strspn(line, " "); }',
    'const char *next_line(const char *text) { return text + strcspn(text, "\\n") + 1; }',
    ...more,
    '',
  ].join('\n');
}

function writeHistory(repository: LocalRepository, scratch: string): void {
  const commit = (date: string, author: string, message: string, ...steps: Step[]): number =>
    repository.commit(steps, { date, author, message });
  const [core, release, docs] = ['core-team', 'release-team', 'docs-team'];
  const old = ['headings', 'lists'];

  commit('2011-03-01', core, 'Create the layout', mkdir('trunk', 'branches', 'tags'));
  commit(
    '2011-03-02',
    core,
    'Import the first converter',
    mkdir('trunk/src', 'trunk/docs', 'trunk/docs/site'),
    put('trunk/src/parse.c', parser()),
    put('trunk/src/util.c', helpers()),
    put('trunk/src/render.c', 'void render(node *document) {}\n'),
    put('trunk/src/rtf_export.c', 'void export_rtf(node *document) {}\n'),
    put('trunk/docs/guide.md', '# Guide\n\nRun inkwell on a text file.\n'),
    put(
      'trunk/README.md',
      '# Inkwell\n\nA made-up project. Right-click src/parser.c and choose "Show File Identity".\n',
    ),
    put('trunk/NOTICE.txt', 'Inkwell\n\nCopyright 2011\n\nMade-up software.\n\nNo warranty.\n'),
  );
  commit('2011-05-17', core, 'Parse headings', put('trunk/src/parse.c', parser('headings')));
  commit('2011-09-05', release, 'Tag 1.0.0', copy('trunk', 'tags/1.0.0'));
  commit(
    '2012-01-23',
    core,
    'Parse lists',
    put('trunk/src/parse.c', parser(...old)),
    put('trunk/docs/guide.md', '# Guide\n\nRun inkwell on a text file. Lists start with a dash.\n'),
  );
  commit('2012-04-02', release, 'Branch 1.3.x', copy('trunk', 'branches/1.3.x'));
  commit('2012-04-16', release, 'Tag 1.3.0', copy('branches/1.3.x', 'tags/1.3.0'));
  commit('2013-02-11', core, 'Drop the RTF export', remove('trunk/src/rtf_export.c'));
  commit('2013-06-10', release, 'Branch 1.4.x', copy('trunk', 'branches/1.4.x'));
  commit('2013-06-24', release, 'Tag 1.4.0', copy('branches/1.4.x', 'tags/1.4.0'));
  commit('2013-11-04', release, 'Tag 1.4.1', copy('branches/1.4.x', 'tags/1.4.1'));
  const fix = commit(
    '2014-03-12',
    core,
    'Fix an overflow on very long input (INK-42)',
    put('trunk/src/parse.c', parser(...old, 'overflow')),
  );

  repository.checkout('branches/1.4.x', scratch);
  svn(scratch, 'merge', `-c${fix}`, '^/trunk');
  svn(scratch, 'commit', '--username', release, '-m', `Merge r${fix} from trunk: the overflow fix`);
  repository.setRevisionProperty(fix + 1, 'svn:date', '2014-03-14T10:30:00.000000Z');
  rmSync(scratch, { recursive: true });

  const fixed = [...old, 'overflow'];
  commit('2014-03-17', release, 'Tag 1.4.2', copy('branches/1.4.x', 'tags/1.4.2'));
  commit(
    '2014-08-19',
    release,
    'Curl quotes for a customer on 1.3',
    put('branches/1.3.x/src/parse.c', parser(...old, 'smart quotes')),
  );
  commit('2018-10-08', core, 'Name the parser after its header', move('trunk/src/parse.c', 'trunk/src/parser.c'));
  commit('2018-11-20', core, 'Start a parser for wiki syntax', copy('trunk/src/parser.c', 'trunk/src/wiki_parser.c'));
  commit('2019-02-04', core, 'Branch for tables', copy('trunk', 'branches/tables'));
  commit('2019-02-18', core, 'Parse tables', put('branches/tables/src/parser.c', parser(...fixed, 'tables')));
  commit('2019-03-04', core, 'Branch the tables work for formulas', copy('branches/tables', 'branches/tables-math'));
  commit(
    '2019-03-25',
    core,
    'Parse formulas in cells',
    put('branches/tables-math/src/parser.c', parser(...fixed, 'tables', 'math')),
  );
  commit('2019-09-02', core, 'Give up formulas', remove('branches/tables-math'));
  const gone = commit('2020-05-11', core, 'Switch to a generated parser', remove('trunk/src/parser.c'));
  commit(
    '2020-06-01',
    core,
    'Bring the old parser back: the generated one was slow',
    copy(`trunk/src/parser.c@${gone - 1}`, 'trunk/src/parser.c'),
  );
  commit('2021-01-18', core, 'Link footnotes', put('trunk/src/parser.c', parser(...fixed, 'footnotes')));
  commit('2021-04-06', release, 'Tag 2.0.0', copy('trunk', 'tags/2.0.0'));
  commit(
    '2022-02-07',
    docs,
    'Share the notice with the guide and the site',
    setProperty('trunk/docs', 'svn:externals', '^/trunk/NOTICE.txt NOTICE.txt\n'),
    setProperty('trunk/docs/site', 'svn:externals', '../../NOTICE.txt notice.txt\n'),
  );
  commit('2022-09-12', release, 'Tag 2.1.0', copy('trunk', 'tags/2.1.0'));
  commit(
    '2023-01-16',
    docs,
    'Say how long the input may be (INK-42)',
    put(
      'trunk/docs/guide.md',
      '# Guide\n\nRun inkwell on a text file. Lists start with a dash.\n\nIt takes up to 2 GB.\n',
    ),
  );
  commit(
    '2023-05-08',
    core,
    'Call the text helpers what they are',
    remove('trunk/src/util.c'),
    put('trunk/src/text.c', helpers('#define TAB_WIDTH 4')),
  );
}

/** Builds the demo in a folder. One that is already there is kept, with whatever the user did to it. */
export function ensureDemo(folder: string): Demo {
  const workingCopy = join(folder, 'inkwell');
  const marker = join(folder, 'complete');
  if (!existsSync(marker)) {
    rmSync(folder, { recursive: true, force: true });
    const repository = LocalRepository.create(join(folder, 'repository'));
    writeHistory(repository, join(folder, 'scratch'));
    repository.checkout('trunk', workingCopy);
    writeFileSync(marker, '');
  }
  return {
    repository: new LocalRepository(join(folder, 'repository')),
    workingCopy,
    showpiece: join(workingCopy, 'src', 'parser.c'),
  };
}

/** Gives the ticket's backport something to trip on: one release renames the parser, and the other edits the same lines of the guide. */
export function complicateReleases({ repository }: Demo): void {
  const facts = (message: string): CommitFacts => ({ message, author: 'release-team', date: '2023-06-05' });
  repository.commit(
    move('branches/1.3.x/src/parse.c', 'branches/1.3.x/src/reader.c'),
    facts('Call the parser what the customer does'),
  );
  const guide = '# Guide\n\nRun inkwell on a text file. Lists start with a dash.\n\nIt needs 64 MB of memory.\n';
  repository.commit(put('branches/1.4.x/docs/guide.md', guide), facts('Say what 1.4 needs'));
}
