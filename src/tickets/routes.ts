import type { Moment } from '../lineage/moment';
import type { TreeChange } from '../record/tree-changes';
import { TreePast } from '../record/tree-past';
import type { Original, Tickets } from './tickets';

/** The revision by which a line got a change: the change itself, a merge, or a port by hand. */
export interface Route {
  readonly by: TreeChange;
  readonly kind: 'own' | 'merge' | 'port';
}

/** Leaves out those that the line never got, or has given back. */
export function routesTo(
  tickets: Tickets,
  line: Moment,
  originals: readonly Original[],
): Promise<Map<Original, Route>> {
  const { lines } = tickets;
  const past = new TreePast(lines.history, line);
  return tickets.readRecord((record) => {
    const routes = new Map<Original, Route>();
    for (const original of originals) {
      const ways = [original.change, ...original.ports];
      const own = ways.find((change) => {
        const seen = lines.seenFrom(line.stay, change);
        return seen && past.has(seen.top, seen.revision);
      });
      if (own) routes.set(original, { by: own, kind: own.revision === original.change.revision ? 'own' : 'port' });
      for (const change of own ? [] : ways) {
        const passage = record.lastPassage(line, change);
        if (passage?.kind === 'merge' && !routes.has(original))
          routes.set(original, { by: passage.merge, kind: 'merge' });
      }
    }
    return routes;
  });
}
