import type { CallToolResult, ServerContext } from '@modelcontextprotocol/server';
import { causeOf } from '../cli/failure';
import { hasCode } from '../common/errors';
import type { Engine } from '../engine/api';
import { wellFormed } from './pages';
import { Reach } from './reach';
import { refusal, Reply } from './reply';
import { ToolSession } from './tool-session';
import type { Tool, ToolArguments } from './tools';

const PROGRESS_INTERVAL_MS = 250;

type Request = ServerContext['mcpReq'];

function progressSender({ _meta, notify }: Request): (message: string) => void {
  const progressToken = _meta?.progressToken;
  let [progress, sentAt] = [0, -Infinity];
  return (message) => {
    if (progressToken === undefined || performance.now() - sentAt < PROGRESS_INTERVAL_MS) return;
    sentAt = performance.now();
    notify({ method: 'notifications/progress', params: { progressToken, progress: ++progress, message } }).catch(
      () => undefined,
    );
  };
}

/** Answers the calls of one client. */
export class Calls {
  /** All hear of any progress, since one call may be waiting for the index that another began. */
  private readonly waiting = new Set<(message: string) => void>();
  /** Later pages come from the same answer as the first, whatever was committed since. */
  private last?: { readonly question: string; readonly reply: Reply };

  constructor(
    private readonly engine: Engine,
    private readonly reach: Reach,
  ) {}

  async answer(tool: Tool, given: ToolArguments, request: Request): Promise<CallToolResult> {
    return wellFormed(await this.pageOf(tool, wellFormed(given), request));
  }

  private async pageOf(tool: Tool, { page = 1, ...given }: ToolArguments, request: Request): Promise<CallToolResult> {
    const question = JSON.stringify([tool.name, given]);
    const send = progressSender(request);
    this.waiting.add(send);
    try {
      const known = page !== 1 && this.last?.question === question ? this.last.reply : undefined;
      const reply = known ?? (await this.ask(tool, given, request.signal));
      this.last = { question, reply };
      return reply.page(Number(page));
    } catch (error) {
      const advice =
        'No password passes through this server: ask the user to run "svn info" on the URL and let svn save the login.';
      return refusal(
        hasCode(error, 'login')
          ? `The server wants a login that svn has not saved. ${advice}`
          : tool.reworded(causeOf(error)),
      );
    } finally {
      this.waiting.delete(send);
    }
  }

  private async ask(tool: Tool, given: ToolArguments, signal: AbortSignal): Promise<Reply> {
    const session = new ToolSession(this.engine, this.reach, signal, (line) =>
      this.waiting.forEach((send) => send(line)),
    );
    await tool.run(given, session);
    const { answer } = session;
    return new Reply({ ...answer, caveats: answer.caveats.map(tool.reworded) });
  }
}
