/** What each command's help ends with. They all work in the demo's working copy, where a test runs them. */
export const EXAMPLES: Readonly<Record<string, readonly (readonly [purpose: string, line: string])[]>> = {
  index: [['Index the history now, so that later commands are fast and work offline', 'index .']],
  identity: [['See what a file is called on each branch', 'identity src/parser.c']],
  ls: [['List the files in a folder with their GUIDs', 'ls src']],
  log: [
    ["Read a file's history through its renames", 'log src/parser.c'],
    ['Find who removed some code', 'log ^/trunk --text export_rtf'],
  ],
  lineage: [["Draw a file's branches, and save the picture", 'lineage src/parser.c --svg parser.svg']],
  find: [['Find where a file went', 'find . parse.c']],
  contains: [
    ['See which releases have a revision', 'contains r12'],
    ['See which releases have a ticket', 'contains --search INK-42'],
  ],
  shares: [['List the shared files in this working copy', 'shares .']],
  export: [["Save every file's paths for SQL queries", 'export . --out paths.sqlite']],
  blame: [['See who really wrote a backported line', 'blame ^/branches/1.4.x/src/parse.c']],
  cat: [['Read a file as it was before it was renamed', 'cat src/parser.c -r 5']],
  diff: [
    ['See what a revision changed', 'diff -c 12'],
    ['Review a branch', 'diff --branch ^/branches/tables'],
  ],
  branches: [["List this project's branches and tags", 'branches']],
  unmerged: [['See what a release branch is missing', 'unmerged ^/trunk ^/branches/1.4.x']],
  compare: [['Write release notes', 'compare ^/tags/1.4.1 ^/tags/1.4.2 --notes']],
  tickets: [['Check which tickets each release branch has', 'tickets ^/trunk']],
  status: [['See your changes, and what has changed on the server', 'status --incoming']],
  update: [
    ['Preview an update', 'update --dry-run'],
    ['Update, even if someone moved a file that you have edited', 'update'],
  ],
  switch: [['Preview a switch to a branch', 'switch 1.4.x --dry-run']],
  shelve: [['Set your changes aside', 'shelve footnotes']],
  shelves: [['List your shelves', 'shelves']],
  unshelve: [['Get the changes back', 'unshelve footnotes']],
  commit: [
    ['Preview committing lines 6 to 7 of your edited file', 'commit docs/guide.md --lines 6-7 --dry-run'],
    ['Commit one file', 'commit docs/guide.md -m "Explain footnotes"'],
  ],
  revert: [
    ['Discard your changes to a file', 'revert README.md'],
    ['Get them back', 'revert --undo'],
  ],
  branch: [['Create a branch from your working copy', 'branch footnotes']],
  tag: [['Tag a release branch', 'tag 1.4.3 ^/branches/1.4.x']],
  merge: [
    [
      'Preview putting a ticket into two releases',
      'merge ^/trunk ^/branches/1.3.x ^/branches/1.4.x --search INK-42 --dry-run',
    ],
    ['Put one fix into a release, and commit it', 'merge ^/trunk ^/branches/1.3.x -c 12 --commit'],
  ],
  resolve: [['List the conflicts, and the ways to resolve each', 'resolve']],
  'repair-moves': [['See which renames Subversion has not been told about', 'repair-moves --dry-run']],
  share: [['Make the README appear in docs too', 'share README.md docs/README.md -m "Share the README"']],
  pin: [['Keep a shared file at its present revision', 'pin docs/NOTICE.txt -m "Pin the notice"']],
  unshare: [['Turn a shared file into an ordinary one', 'unshare docs/NOTICE.txt -m "Give docs its own notice"']],
  repoint: [
    ['Repair a shared file after its original was moved', 'repoint docs/site/notice.txt -m "Follow the notice"'],
  ],
  'commit-shares': [['Commit your edit of a shared file', 'commit-shares docs/site/notice.txt -m "Update the year"']],
  mcp: [['Serve this working copy to a coding agent', 'mcp .']],
};
