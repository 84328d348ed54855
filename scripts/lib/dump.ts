import type { Location } from '../../src/common/paths';

// Loading a dump is much faster than committing, and takes values that a client would refuse.

type Values = Readonly<Record<string, string | Buffer | null>>;

export interface NodeFacts {
  readonly kind?: 'file' | 'dir';
  readonly from?: Location;
  readonly text?: string;
}

function joined(...parts: (string | Buffer)[]): Buffer {
  return Buffer.concat(parts.map((part) => Buffer.from(part)));
}

function withProperties(values: Values): Buffer {
  const pairs = Object.entries(values).flatMap(([name, value]) =>
    value === null ? [] : [`K ${name.length}\n${name}\nV ${Buffer.byteLength(value)}\n`, value, '\n'],
  );
  const block = joined(...pairs, 'PROPS-END\n');
  return joined(`Prop-content-length: ${block.length}\nContent-length: ${block.length}\n\n`, block, '\n');
}

/** Null leaves out one of the usual revision properties. */
export function dumpRevision(revision: number, records: readonly string[], properties: Values = {}): Buffer {
  const date = new Date(Date.UTC(2010, 0, 1, 0, revision)).toISOString().replace('Z', '000Z');
  const values = { 'svn:log': `Change ${revision}`, 'svn:author': 'dev', 'svn:date': date, ...properties };
  return joined(`Revision-number: ${revision}\n`, withProperties(values), records.join(''));
}

export function dumpNode(
  path: string,
  action: 'add' | 'change' | 'delete' | 'replace',
  { kind, from, text }: NodeFacts = {},
): string {
  const lines = [
    `Node-path: ${path}`,
    kind && `Node-kind: ${kind}`,
    `Node-action: ${action}`,
    from && `Node-copyfrom-rev: ${from.revision}\nNode-copyfrom-path: ${from.path}`,
  ];
  const body =
    text === undefined ? '' : `Text-content-length: ${text.length}\nContent-length: ${text.length}\n\n${text}`;
  return `${lines.filter(Boolean).join('\n')}\n${body}\n\n`;
}

/** Sets a directory's only property. */
export function dumpProperty(path: string, name: string, value: string): string {
  return `Node-path: ${path}\nNode-kind: dir\nNode-action: change\n${withProperties({ [name]: value }).toString()}\n`;
}

export function dumpOf(revisions: readonly Buffer[]): Buffer {
  return Buffer.concat([Buffer.from('SVN-fs-dump-format-version: 2\n\n'), ...revisions]);
}
