export type Palette = Readonly<
  Record<
    | 'paper'
    | 'ink'
    | 'quiet'
    | 'rule'
    | 'selection'
    | 'accent'
    | 'link'
    | 'blue'
    | 'purple'
    | 'orange'
    | 'green'
    | 'red'
    | 'font',
    string
  >
>;

/** For files that are looked at outside the editor, where its theme variables do not exist. */
export const PRINT_PALETTE: Palette = {
  paper: '#ffffff',
  ink: '#1f2328',
  quiet: '#59636e',
  rule: '#d1d9e0',
  selection: '#ddf4ff',
  accent: '#0969da',
  link: '#59636e',
  blue: '#0969da',
  purple: '#8250df',
  orange: '#bc4c00',
  green: '#1a7f37',
  red: '#cf222e',
  font: 'Segoe UI, Helvetica, Arial, sans-serif',
};

export const THEME_PALETTE: Palette = {
  paper: 'var(--vscode-editor-background)',
  ink: 'var(--vscode-foreground)',
  quiet: 'var(--quiet)',
  rule: 'var(--rule)',
  selection: 'var(--selection)',
  accent: 'var(--vscode-focusBorder)',
  link: 'var(--vscode-textLink-foreground)',
  blue: 'var(--vscode-charts-blue)',
  purple: 'var(--purple)',
  orange: 'var(--orange)',
  green: 'var(--vscode-charts-green)',
  red: 'var(--vscode-charts-red)',
  font: 'var(--vscode-font-family)',
};

/** Each kind of edge differs in dash or weight as well as in colour. */
export function graphStyle(colours: Palette): string {
  return `
    svg text { font-family: ${colours.font}; font-size: 12px; fill: ${colours.ink}; white-space: pre; }
    svg path { fill: none; }
    svg .paper { fill: ${colours.paper}; }
    svg .selected-row { fill: ${colours.selection}; }
    svg .own-row { fill: ${colours.accent}; }
    svg .rule { stroke: ${colours.rule}; }
    svg .grid { stroke: ${colours.rule}; opacity: 0.45; }
    svg .tick { font-size: 11px; text-anchor: middle; }
    svg .quiet { fill: ${colours.quiet}; }
    svg .faded { opacity: 0.6; }
    svg .lane { stroke: ${colours.quiet}; stroke-width: 1.5; opacity: 0.65; }
    svg .lane.thin { stroke-width: 1; }
    svg .lane.inherited, svg .lane.merged { stroke: ${colours.green}; stroke-width: 2.5; opacity: 1; }
    svg .sign { font-weight: bold; }
    svg .sign.inherited, svg .sign.merged { fill: ${colours.green}; }
    svg .sign.missing, svg .sign.partial { fill: ${colours.red}; }
    svg .edge { stroke: ${colours.blue}; stroke-width: 1.2; }
    svg .edge.branch { opacity: 0.6; }
    svg .edge.passing { stroke-width: 1; opacity: 0.16; }
    svg .edge.soft { stroke: ${colours.purple}; stroke-width: 1.5; stroke-dasharray: 6 3; }
    svg .edge.rename { stroke: ${colours.orange}; stroke-width: 3.5; }
    svg .edge.guess { stroke: ${colours.orange}; stroke-width: 2; stroke-dasharray: 3 3; }
    svg .edge.revival { stroke: ${colours.green}; stroke-width: 1.5; stroke-dasharray: 10 3 2 3; }
    svg .edge.copy { stroke: ${colours.green}; stroke-width: 2.4; stroke-dasharray: 0.1 5; stroke-linecap: round; }
    svg .edge.share { stroke: ${colours.purple}; stroke-width: 5; stroke-dasharray: 1.5 2.5; }
    svg .edge.merge { stroke: ${colours.quiet}; stroke-width: 1; stroke-dasharray: 2 3; opacity: 0.7; }
    svg .merge-head { fill: ${colours.quiet}; opacity: 0.7; }
    svg .edge.chosen { stroke: ${colours.purple}; stroke-width: 1.6; stroke-dasharray: none; opacity: 1; }
    svg .merge-head.chosen { fill: ${colours.purple}; opacity: 1; }
    svg .mark { fill: ${colours.ink}; }
    svg .mark.dense { fill: ${colours.blue}; }
    svg .mark.merge { fill: ${colours.paper}; stroke: ${colours.purple}; stroke-width: 1.6; }
    svg .mark.tag, svg .mark.tags { fill: ${colours.orange}; }
    svg .mark.created, svg .mark.revived { fill: ${colours.green}; }
    svg .mark.unchanged { fill: ${colours.paper}; stroke: ${colours.blue}; stroke-width: 1.5; }
    svg .mark.deleted { fill: none; stroke: ${colours.red}; stroke-width: 2.2; }
    svg .mark.live { fill: none; stroke: ${colours.quiet}; stroke-width: 1.5; }
    svg .mark.ring { fill: none; stroke: ${colours.accent}; stroke-width: 2; }
    svg .mark.marked { stroke-dasharray: 3 2; }
    svg .tag-name { fill: ${colours.quiet}; font-size: 10px; }
    svg .tag-fold { fill: ${colours.link}; font-size: 11px; text-anchor: end; }
  `;
}
