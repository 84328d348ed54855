import { problemOf } from '../common/errors';
import { UsageError } from './options';
import { inLocale, printable } from './terminal';

export const EXIT = { failed: 1, wrongUsage: 2 };

export function causeOf(error: unknown): string {
  return error instanceof UsageError ? error.message : problemOf(error).message;
}

export function reportFailure(error: unknown): void {
  process.stderr.write(inLocale(`error: ${printable(causeOf(error))}\n`));
  process.exitCode = error instanceof UsageError ? EXIT.wrongUsage : EXIT.failed;
}
