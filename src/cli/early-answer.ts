import { Option } from 'commander';
import { hasCode, LineageError } from '../common/errors';
import type { QuestionRequest } from '../engine/questions';
import type { Peg } from '../targets/target';
import type { CommonOptions } from './options';
import type { Session } from './session';

export interface IndexOptions extends CommonOptions {
  readonly index: boolean;
}

export const noIndexOption = (): Option =>
  new Option('--no-index', 'ask the server about this file alone, and build no index').conflicts('offline');

interface FileQuestion {
  readonly typed: string;
  readonly operative?: Peg;
  /** Whether the server alone gives the very answer that the index would. */
  readonly isPlain: boolean;
  /** Asks, and prints the answer. */
  readonly answer: (request: QuestionRequest) => Promise<void>;
  /** The most that can be said where the file can be read, but not the folders above it. */
  readonly answerAlone?: (request: QuestionRequest) => Promise<void>;
}

/** Whether it did. The index has the better words for a file that is not there. */
async function tryToAnswer(answering: Promise<void>): Promise<boolean> {
  try {
    await answering;
    return true;
  } catch (error) {
    if (hasCode(error, 'needs-index', 'not-found', 'forbidden', 'svn-failed', 'bad-date')) return false;
    throw error;
  }
}

/** Answers a question about one file without waiting for a first index, and builds that afterwards. */
export async function answerEarly(session: Session, options: IndexOptions, question: FileQuestion): Promise<void> {
  const { typed, operative, isPlain, answer, answerAlone = answer } = question;
  const target = { ...(await session.parseTarget(typed)), operative };
  const direct = { target, direct: true };
  if (!options.index) return answer(direct);

  const isFirst = isPlain && !options.offline && !(await session.engine.isIndexed({ target }));
  if (isFirst && (await tryToAnswer(answer(direct)))) {
    const indexing = session.target(typed).catch((error: unknown) => {
      if (!(error instanceof LineageError) || error.code === 'cancelled') throw error;
      session.reporter.onWarning(`No index was built. ${error.message}`);
    });
    await session.afterwards(indexing);
    return;
  }
  try {
    await answer({ target: await session.target(typed, operative) });
  } catch (error) {
    const mayBeHidden = !isFirst && !options.offline && hasCode(error, 'forbidden', 'no-index');
    if (!mayBeHidden || !(await tryToAnswer(answerAlone(direct)))) throw error;
  }
}
