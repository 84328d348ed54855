import { packed } from '../common/collections';
export interface Page {
  readonly value: unknown;
  /** Whether one item was too long for any page, and so is not whole. */
  readonly isShortened: boolean;
}

const sizeOf = (value: unknown): number => JSON.stringify(value ?? null).length;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Half a character is no Unicode, and a client that gets one refuses the whole message. */
export function wellFormed<Value>(value: Value): Value {
  const mend = (_: string, field: unknown): unknown =>
    typeof field === 'string' ? Buffer.from(field).toString() : field;
  return JSON.parse(JSON.stringify(value, mend)) as Value;
}

export function shortText(text: string, most: number): string {
  // The cut must not part the two halves of a character.
  return text.length > most
    ? `${text.slice(0, most).replace(/\p{Cs}$/u, '')}… [${text.length - most} more characters]`
    : text;
}

function cutTo(value: unknown, most: number): unknown {
  if (typeof value === 'string') return shortText(value, 20 * most);
  if (Array.isArray(value)) return value.slice(0, most).map((item) => cutTo(item, most));
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, cutTo(field, most)]));
}

function shortened(value: unknown, room: number): Page {
  let cut = value;
  for (let most = 512; most >= 1 && sizeOf(cut) > room; most >>= 1) cut = cutTo(value, most);
  return { value: cut, isShortened: true };
}

function pagesOfText(text: string, room: number): Page[] {
  // JSON spells a control character in six.
  const lines = text.match(new RegExp(`[^\\n]{1,${Math.floor(room / 7)}}\\n?|\\n`, 'gu')) ?? [];
  return packed(lines, room - 2, (line) => sizeOf(line) - 2).map((part) => ({
    value: part.join(''),
    isShortened: false,
  }));
}

/** Each page has all the short fields, and a part of one long one. */
function pagesOfRecord(record: Record<string, unknown>, room: number): Page[] {
  const long = Object.entries(record).filter(
    ([, field]) => (typeof field === 'string' || Array.isArray(field)) && sizeOf(field) > room / 8,
  );
  const frame = {
    ...record,
    ...Object.fromEntries(long.map(([key, field]) => [key, typeof field === 'string' ? '' : []])),
  };
  const left = room - sizeOf(frame);
  if (left < room / 4) return [shortened(record, room)];
  return long.flatMap(([key, field]) =>
    pagesOf(field, left).map((page) => ({ ...page, value: { ...frame, [key]: page.value } })),
  );
}

function pagesOfList(list: readonly unknown[], room: number): Page[] {
  const parts = list.flatMap((item) =>
    Array.isArray(item) && sizeOf(item) > room - 3 ? shortened(item, room - 3) : pagesOf(item, room - 3),
  );
  return packed(parts, room - 2, ({ value }) => sizeOf(value) + 1).map((group) => ({
    value: group.map(({ value }) => value),
    isShortened: group.some(({ isShortened }) => isShortened),
  }));
}

/** Parts of the same shape as the whole, whose JSON has at most `room` characters. A row that is too long goes on in the next. */
export function pagesOf(value: unknown, room: number): Page[] {
  if (sizeOf(value) <= room) return [{ value, isShortened: false }];
  if (typeof value === 'string') return pagesOfText(value, room);
  return Array.isArray(value)
    ? pagesOfList(value, room)
    : isRecord(value)
      ? pagesOfRecord(value, room)
      : [shortened(value, room)];
}
