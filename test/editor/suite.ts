// Runs inside VS Code's extension host, started by either launcher of editor.test.ts.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import * as vscode from 'vscode';
import manifest from '../../package.json';

const root = vscode.workspace.workspaceFolders![0].uri.fsPath;
const { repository, guid } = JSON.parse(readFileSync(join(root, '..', 'facts.json'), 'utf8'));
const fileAt = (path) => vscode.Uri.file(join(root, path));
const oldUri = (path, revision) =>
  vscode.Uri.from({
    scheme: 'svn-lineage',
    path: `/${path}`,
    query: JSON.stringify({ revision, repository, keywords: 'expanded' }),
  });

async function until(what, holds) {
  for (let tries = 0; tries < 300 && !holds(); tries++) await pause(100);
  assert.ok(holds(), what);
}

const hasTab = (label) => vscode.window.tabGroups.all.some(({ tabs }) => tabs.some((tab) => tab.label === label));

const cases = {
  async 'every command of the manifest exists'() {
    const registered = await vscode.commands.getCommands();
    assert.deepEqual(
      manifest.contributes.commands.filter(({ command }) => !registered.includes(command)),
      [],
    );
  },

  async 'a pasted GUID opens the file under its present name'() {
    await vscode.commands.executeCommand('svnLineage.goToGuid', ` <${guid}> `);
    assert.equal(vscode.window.activeTextEditor?.document.uri.fsPath, fileAt('new.c').fsPath);
  },

  async 'Show File Identity opens the panel for the active editor'() {
    await vscode.commands.executeCommand('svnLineage.showIdentity');
    await until('the panel is open', () => hasTab('Lineage: new.c'));
  },

  async 'Show Lineage Graph reuses the panel for the file of a context menu'() {
    await vscode.commands.executeCommand('svnLineage.showGraph', fileAt('crlf.txt'));
    await until('the panel has moved on', () => hasTab('Lineage: crlf.txt') && !hasTab('Lineage: new.c'));
  },

  async 'an old revision opens under its old name, in its language, and cannot be written'() {
    const document = await vscode.workspace.openTextDocument(oldUri('trunk/old.c', 1));
    assert.deepEqual([document.getText(), document.languageId], ['int old;\n', 'c']);
    await assert.rejects(async () => vscode.workspace.fs.writeFile(document.uri, Buffer.from('x')));
  },

  async 'old content is decoded as the working file is'() {
    const expected = {
      'utf16.txt': 'Привет\n',
      'bom.txt': 'Привет\n',
      'legacy.txt': 'Привет\n',
      'crlf.txt': 'a\r\nb\r\n',
    };
    for (const [name, text] of Object.entries(expected)) {
      const uris = [oldUri(`trunk/${name}`, 1), fileAt(name)];
      const documents = await Promise.all(uris.map((uri) => vscode.workspace.openTextDocument(uri)));
      assert.deepEqual(
        documents.map((document) => document.getText()),
        [text, text],
        name,
      );
    }
  },
};

export async function run() {
  await vscode.extensions.getExtension(`${manifest.publisher}.${manifest.name}`)!.activate();
  const outcomes = {};
  for (const [name, check] of Object.entries(cases)) {
    outcomes[name] = await check().then(
      () => 'passed',
      (error) => error.stack,
    );
  }
  writeFileSync(join(root, '..', 'outcomes.json'), JSON.stringify(outcomes));
}
