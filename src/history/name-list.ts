import { Column } from './columns';

const END = '\0';

/** Numbered names. Those that were saved stay in one text, since cutting out all of them would slow every start. */
export class NameList {
  private readonly starts = new Column(Int32Array.of(0));
  private readonly added: string[] = [];

  /** Each name in `saved` is followed by a zero. The default is the root's name, which is empty. */
  constructor(private readonly saved: string = END) {
    for (let end = saved.indexOf(END); end >= 0; end = saved.indexOf(END, end + 1)) this.starts.push(end + 1);
  }

  at(number: number): string {
    const { starts } = this;
    if (number >= starts.length - 1) return this.added[number - starts.length + 1] ?? '';
    return this.saved.slice(starts.at(number), starts.at(number + 1) - 1);
  }

  push(name: string): void {
    this.added.push(name);
  }

  joined(): string {
    return this.saved + [...this.added, ''].join(END);
  }
}
