import { Session } from '../cli/session';
import { describeIndexing, type Voice } from '../cli/terminal';
import type { Engine } from '../engine/api';
import type { LocalTarget, UrlTarget } from '../targets/target';
import { Reach } from './reach';

export interface ToolAnswer {
  readonly summary: string;
  readonly caveats: readonly string[];
  readonly result: unknown;
}

function gathering(said: Set<string>, progress: (line: string) => void): Voice {
  const say = (message: string): void => void said.add(message);
  return {
    say,
    onWarning: say,
    progress,
    meanwhile: progress,
    onProgress: (step) => progress(describeIndexing(step)),
    clear: () => undefined,
  };
}

/** A command's run for an agent: nothing is printed, and nothing outside the server's reach is asked about. */
export class ToolSession extends Session {
  private printed = { summary: '', result: null as unknown };

  constructor(
    engine: Engine,
    private readonly reach: Reach,
    signal: AbortSignal,
    onProgress: (line: string) => void,
    private readonly said = new Set<string>(),
  ) {
    const during = <Result>(work: () => Promise<Result>): Promise<Result> => work();
    super(engine, gathering(said, onProgress), { signal, during, unlessInterrupted: during }, true);
  }

  get answer(): ToolAnswer {
    return { ...this.printed, caveats: [...this.said] };
  }

  override async parseTarget(typed: string): Promise<LocalTarget | UrlTarget> {
    const target = await super.parseTarget(await this.reach.spelledOut(typed, this.context));
    await this.reach.admit(target, this.context);
    return target;
  }

  /** Should it fail, the next call meets the same cause and names it. */
  override afterwards(work: Promise<unknown>): Promise<unknown> {
    work.catch(() => undefined);
    return Promise.resolve();
  }

  override print(result: unknown, text: () => readonly string[], summary = (): string => text()[0] ?? ''): void {
    this.printed = { summary: summary(), result };
  }
}
