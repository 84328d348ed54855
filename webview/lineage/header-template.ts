import { html, nothing, type TemplateResult } from 'lit-html';
import { phrase, t } from '../../src/common/language';
import type { Location } from '../../src/common/paths';
import { pathLabel } from '../../src/common/wording';
import { describeGuess, describeShare } from '../../src/words/files';
import type { IdentityHeader } from '../../src/results/identity';
import type { RenameGuess } from '../../src/results/renames';
import type { ShareList } from '../../src/results/shares';
import { button, icon, link, notice, type Part } from '../common/controls';
import { progressOf, stalenessNotice, copyButton, warningsOf } from '../common/host-controls';
import { tell } from '../host';
import { LineageState, type LineageView } from './lineage-state';

export function story({ lineage: { identity }, notice: staleness }: LineageView): TemplateResult {
  return html`<section class="identity" aria-label=${t('History in brief')}>
    <p class="story">${identity.story}</p>
    ${stalenessNotice(staleness)}${warningsOf(identity)}
  </section>`;
}

function idRow(name: string, value: string, meaning: string): TemplateResult {
  const shown =
    value === '' ? t('Not known yet') : html`<code>${value}</code>${copyButton(t('Copy {name}', { name }), value)}`;
  return html`<dt>${name}</dt>
    <dd>${shown}<span class="meaning">${meaning}</span></dd>`;
}

export function identityList({ guid, oldUri, nodeId, copyId, repository, copiedFrom }: IdentityHeader): TemplateResult {
  const source = (place: Location): TemplateResult =>
    html`<dt>${t('Copied from')}</dt>
      <dd>
        ${link(`${pathLabel(place.path)}@${place.revision}`, () => tell({ type: 'navigate', place }))}<span
          class="meaning"
          >${t('That is a separate file, with its own GUID.')}</span
        >
      </dd>`;
  return html`<section aria-label=${t('Identities')}>
    <dl class="ids">
      ${idRow('GUID', guid, t('Identifies this file under any name and on any branch.'))}
      ${oldUri === null ? nothing : idRow(t('Old URI'), oldUri, t('The GUID that this file had before a Subversion property gave it a different one.'))}
      ${copiedFrom ? source(copiedFrom) : nothing}
      ${idRow(t('Node ID'), nodeId, t('The same for this file and everything that was copied from it.'))}
      ${idRow(t('Copy ID'), copyId, copyId === '0' ? t('Each copy or branch of the file gets its own. 0 means that this file is not a copy.') : t('Each copy or branch of the file gets its own.'))}
      ${idRow(t('Repository'), repository.uuid, t('Identifies the repository at any URL, and on mirrors.'))}
    </dl>
  </section>`;
}

/** A guess is set apart from the story, which holds only what the history records. */
export function guessNotices({ guesses, model, page }: LineageState): TemplateResult {
  const { likelyBefore, likelyAfter, warnings = [] } = guesses.value.value ?? {};
  const { followsGuesses } = page.choices.value;
  const follow = button(
    followsGuesses ? t('Stop Following') : t('Follow It'),
    () => page.choose({ followsGuesses: !followsGuesses, tab: 'changes' }),
    {
      title: t('Continue the history and blame across renames that were guessed'),
    },
  );
  const row = (way: 'from' | 'to', guess: RenameGuess | null | undefined): Part =>
    guess
      ? html`<div class="notice guess">
          ${icon('question')}<span>${t('{reason}.', { reason: describeGuess(way, guess, model.value.lineage.identity.path) })}</span>${follow}
        </div>`
      : nothing;
  return html`<div class="guesses">
    ${row('from', likelyBefore)}${row('to', likelyAfter)}${warnings.map((warning) => html`<p class="quiet">${warning}</p>`)}
    ${progressOf(guesses, t('Looking for a rename made without svn…'), t('There is no sign that this file was renamed without svn move.'))}
  </div>`;
}

function shareList({ root, secondaries, warnings, fixes }: ShareList, revision: number): TemplateResult {
  const isLost = fixes.some(({ action }) => action === 'repoint');
  const notices = warnings.map((warning) => {
    const fix = fixes.find((candidate) => candidate.warning === warning);
    return notice(
      'warning',
      warning,
      fix ? button(`${fix.label}…`, () => tell({ type: 'fixShare', share: fix.share, action: fix.action })) : nothing,
    );
  });
  return html`<div class="share-list">
    <div class="row">
      <h2>${t('Shared as')}</h2>
      <ul>
        <li>
          ${phrase<Part>('{root} (original)', { root: isLost ? root : link(root, () => tell({ type: 'navigate', place: { path: root, revision } })) })}
        </li>
        ${secondaries.map((share) => html`<li>${describeShare(share)}</li>`)}
      </ul>
    </div>
    ${notices}
  </div>`;
}

export function shareNotices({ shares, model }: LineageState): TemplateResult {
  const answer = shares.value.value;
  return html`<div class="shares">
    ${answer?.lists.map((list) => shareList(list, model.value.committedHead))}${warningsOf(answer)}
    ${progressOf(shares, t('Looking for shared files…'), t('Shared files (file externals) are not shown.'))}
  </div>`;
}
