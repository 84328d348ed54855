import { languageInUse, t } from '../common/language';
import { pathLabel, series } from '../common/wording';
import { contentHeight, Frame } from './frame';
import { graphStyle, PRINT_PALETTE } from './graph-style';
import { describeFold, type Graph } from './lanes';
import type { MergeLinks } from './merge-links';
import { sceneOf } from './scene';
import { box, estimateWidth, label, LEGEND, LEGEND_SAMPLE_WIDTH, shorten, type Shape } from './shapes';

const TITLE_HEIGHT = 56;
const WIDTH = { least: 1500, most: 3000, perRevision: 3 };

export interface Picture {
  readonly svg: string;
  readonly width: number;
  readonly height: number;
}

function escapeXml(text: string): string {
  return text
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd');
}

function markup({ tag, className, attributes, text }: Shape): string {
  const pairs = Object.entries(attributes).map(([name, value]) => `${name}="${value}"`);
  return `<${tag} class="${className}" ${pairs.join(' ')}>${escapeXml(text ?? '')}</${tag}>`;
}

/** The whole graph as a file that needs nothing else, with a title and a legend. */
export function pictureOf(graph: Graph, merges: MergeLinks | undefined): Picture {
  const { identity } = graph.model.lineage;
  const entryWidth = (name: string): number => Math.round(LEGEND_SAMPLE_WIDTH + estimateWidth(name) + 12);
  const legendWidth = LEGEND.reduce((sum, { name }) => sum + entryWidth(name), 0);
  const width = Math.min(
    WIDTH.most,
    Math.max(WIDTH.least, legendWidth, 460 + (graph.axis.ticks.at(-1)?.length ?? 0) * WIDTH.perRevision),
  );
  const viewport = { width, height: contentHeight(graph), scrollTop: 0, zoom: 1, panX: 0, measure: estimateWidth };
  const height = viewport.height + TITLE_HEIGHT;
  const hidden = graph.folds.filter(({ isUnfolded }) => !isUnfolded).map(describeFold);
  const [path, { revision }] = [pathLabel(identity.path), identity.repository];
  const title =
    hidden.length > 0
      ? t('{path} as of r{revision}, without {hidden}', { path, revision, hidden: series(hidden) })
      : t('{path} as of r{revision}', { path, revision });

  let left = 4;
  const legend = LEGEND.map(({ name, shape }) => {
    const entry = `<g transform="translate(${left} 32)">${markup(shape)}${markup(label('quiet', LEGEND_SAMPLE_WIDTH + 4, 8, name))}</g>`;
    left += entryWidth(name);
    return entry;
  });
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" xml:lang="${languageInUse()?.tag ?? 'en'}">`,
    `<title>${escapeXml(title)}</title>`,
    `<desc>${escapeXml(identity.story)}</desc>`,
    `<style>${graphStyle(PRINT_PALETTE)}</style>`,
    markup(box('paper', 0, 0, width, height)),
    markup(label('sign', 12, 16, shorten(title, width - 40, estimateWidth))),
    ...legend,
    `<g transform="translate(0 ${TITLE_HEIGHT})">`,
    ...sceneOf(new Frame(graph, viewport), { merges }).map(markup),
    '</g></svg>\n',
  ].join('\n');
  return { svg, width, height };
}
