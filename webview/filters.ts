import type { Choices } from '../src/protocol';
import { element } from './dom';

const SWITCHES = [
  ['tags', 'Tags', 'Show tags'],
  ['deletedBranches', 'Deleted branches', 'Show branches and tags that were deleted'],
  ['copies', 'Copies', 'Show copies that became other files'],
  ['merges', 'Merges', 'Draw merges in the graph'],
] as const;

export function filterBar(choices: Choices, choose: (change: Partial<Choices>) => void): HTMLElement {
  const label = 'Filter by branch, path, author or message';
  const search = element('input', {
    type: 'search',
    placeholder: label,
    'aria-label': label,
    maxlength: 1000,
    value: choices.text,
  });
  search.addEventListener('input', () => choose({ text: search.value }));
  const switches = SWITCHES.map(([key, name, title]) => {
    const box = element('input', { type: 'checkbox', checked: choices[key] });
    box.addEventListener('change', () => choose({ [key]: box.checked }));
    return element('label', { title }, box, name);
  });
  return element('div', { class: 'filters', role: 'search' }, search, ...switches);
}
