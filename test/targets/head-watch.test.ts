import { renameSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Client, scratch } from '../support/repository';
import { shop } from '../support/tickets';

/** Questions that follow each other within half a second count as one command. */
const breathe = () => pause(550);

async function editorOn(made) {
  const client = new Client(scratch(), { isLongLived: true });
  const trunk = made.repo.urlOf('trunk');
  await client.sync(trunk);
  const newest = async (request = {}) => (await client.ask('log', trunk, request))[0].revision;
  return { client, trunk, newest };
}

test('all who ask at the same time share one request, and each gets the head', async () => {
  const made = shop('1.x');
  const { client, trunk, newest } = await editorOn(made);
  await breathe();
  client.calls.length = 0;
  await Promise.all([newest(), client.ask('branches', trunk), client.ask('find', trunk, { text: 'a' })]);
  expect(client.calls.map((call) => call.split(' ')[1])).toEqual(['info']);

  const revision = made.edit('trunk', 'a', 0, 'From a colleague');
  await breathe();
  expect(await Promise.all([newest(), newest()])).toEqual([revision, revision]);
  expect(client.heads).toMatchObject([{ revision }]);
});

test('a view may show the saved answer first, and then hears of the head', async () => {
  const made = shop();
  const { client, newest } = await editorOn(made);
  const revision = made.edit('trunk', 'a', 0, 'From a colleague');
  await breathe();
  expect(await newest({ saved: true })).toBe(1);
  await expect.poll(() => client.heads).toMatchObject([{ revision }]);
  expect(await newest({ saved: true })).toBe(revision);
});

test('a merge takes the half of a ticket that was committed just before it', async () => {
  const made = shop('1.x');
  const first = made.edit('trunk', 'a', 0, 'APP-7: one half');
  const { client, newest } = await editorOn(made);
  await newest();
  const second = made.edit('trunk', 'b', 0, 'APP-7: the other half');
  const request = { source: made.at('trunk'), target: made.at('1.x'), mode: 'merge', search: 'APP-7' };
  expect((await client.engine.previewMerge(request)).outcome.revisions).toEqual([first, second]);
});

test('without its server it answers as of the last head, and says so', async () => {
  const made = shop();
  const { client, newest } = await editorOn(made);
  renameSync(made.repo.folder, `${made.repo.folder}-away`);
  await breathe();
  expect(await newest()).toBe(1);
  expect(client.heads).toMatchObject([{ revision: 1, verified: false, problem: expect.anything() }]);
});
