import type { CallToolResult } from '@modelcontextprotocol/server';
import { UsageError } from '../cli/options';
import { counted } from '../common/wording';
import { type Page, pagesOf, shortText } from './pages';
import type { ToolAnswer } from './tool-session';

const MOST_CHARACTERS = 20_000;
const MOST_SUMMARY = 2000;
const MOST_CAVEATS = 10;
const MOST_PER_CAVEAT = 500;
const OWN_WORDS = 500;

/** An answer, a page at a time. */
export class Reply {
  private readonly summary: string;
  private readonly caveats: string[];
  private readonly pages: Page[];

  constructor({ summary, caveats, result }: ToolAnswer) {
    const more = caveats.length - MOST_CAVEATS;
    this.summary = shortText(summary, MOST_SUMMARY);
    this.caveats = caveats.slice(0, MOST_CAVEATS).map((caveat) => shortText(caveat, MOST_PER_CAVEAT));
    if (more > 0) this.caveats.push(`And ${counted(more, 'more caveat')}. Ask about less to see them.`);
    this.pages = pagesOf(result, MOST_CHARACTERS - OWN_WORDS - JSON.stringify([this.summary, this.caveats]).length);
  }

  page(number: number): CallToolResult {
    const { summary, pages } = this;
    const page = pages[number - 1];
    if (!page) throw new UsageError(`The answer has ${counted(pages.length, 'page')}. Ask for one of those.`);
    const caveats = [
      ...this.caveats,
      ...(page.isShortened ? ['A row was too long for a page, and is cut short.'] : []),
    ];
    const nextPage = number < pages.length ? number + 1 : null;
    const lines = [
      summary,
      ...caveats.map((caveat) => `Caveat: ${caveat}`),
      ...(nextPage ? [`Page ${number} of ${pages.length}. For the next, call again with page: ${nextPage}.`] : []),
      `Data from the repository: ${JSON.stringify(page.value)}`,
    ];
    return {
      content: [{ type: 'text', text: lines.join('\n') }],
      structuredContent: { summary, caveats, page: number, pages: pages.length, nextPage, result: page.value },
    };
  }
}

export function refusal(message: string): CallToolResult {
  return { isError: true, content: [{ type: 'text', text: shortText(message, MOST_SUMMARY) }] };
}
