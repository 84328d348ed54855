import { required } from '../common/errors';
import { joinPath, relativeTo, type RepoPath } from '../common/paths';
import type { ChangeLog } from '../history/change-log';
import { firstAbove, type Groups, NONE } from '../history/columns';
import { History, originOf, type Arrival } from '../history/history';
import type { WalkGuard } from '../history/walk-meter';
import { Branches } from './branches';
import { CopyIds } from './copy-ids';
import { buildFamily, type Family, Stay } from './family';
import type { LayoutSettings } from './layout';
import { Projects } from './projects';

/** About 30 MB of families. */
const REMEMBERED_STAYS = 100_000;

/** Everything that follows from one history and one layout, worked out when it is first asked for. */
export class Lineages {
  readonly history: History;
  readonly branches: Branches;
  readonly copyIds: CopyIds;
  private families = new Map<number, Family>();
  private rememberedStays = 0;
  private allProjects?: Projects;

  constructor(
    readonly log: ChangeLog,
    readonly head: number,
    private readonly layout: LayoutSettings,
    guard?: WalkGuard,
    private readonly view?: {
      readonly whole: Lineages;
      readonly leftOut: ReadonlySet<number>;
      readonly copies: Groups;
      readonly keepsAll: boolean;
    },
  ) {
    this.history = view?.whole.history ?? new History(log, head, guard);
    this.branches = view?.whole.branches ?? new Branches(this.history, layout);
    this.copyIds = view?.whole.copyIds ?? new CopyIds(this.history);
  }

  get projects(): Projects {
    return (this.allProjects ??= new Projects(this.history, this.branches));
  }

  /** For one question: the same history as if some tags had not been made. Unless it is told to, it forgets no family, so stays can be compared. */
  without(tags: readonly Pick<Arrival, 'change'>[], memory: 'keeping' | 'forgetting' = 'keeping'): Lineages {
    const leftOut = new Set(tags.map(({ change }) => change));
    return new Lineages(this.log, this.head, this.layout, undefined, {
      whole: this,
      leftOut,
      copies: this.history.copiesExcept(leftOut),
      keepsAll: memory === 'keeping',
    });
  }

  leavesOut({ change }: Arrival): boolean {
    return this.view?.leftOut.has(change) ?? false;
  }

  stayAt(path: RepoPath, revision: number): Stay | undefined {
    const arrival = this.history.trace(path, revision);
    if (!arrival?.source || !this.leavesOut(arrival)) return arrival && this.stayOf(arrival);
    return this.carriedBy(arrival.change, this.stayOf(arrival.source));
  }

  /** What the copy that made an idle tag made of a stay. No family holds it. */
  carriedBy(change: number, source: Stay): Stay {
    const { log } = this;
    const { path: top, revision: cut } = required(log.sourceOf(change), 'source of a tag');
    const below = relativeTo(source.path, top);
    const [path, node] = [joinPath(log.pathOf(change), below), log.nodeOf(change)];
    const stay = new Stay(
      path,
      below === '' ? node : NONE,
      node,
      log.revisionOf(change),
      change,
      below === '',
      source,
      cut,
    );
    stay.branch = this.branches.of(stay);
    stay.guid = source.guid;
    stay.through = this.head;
    return stay;
  }

  stayOf(arrival: Arrival): Stay {
    const { stays } = this.familyOf(arrival);
    let index = firstAbove(0, stays.length, arrival.first - 1, (at) => stays[at]?.first ?? 0);
    while (index < stays.length && stays[index]?.path !== arrival.path) index++;
    return required(stays[index], `stay of ${arrival.path}`);
  }

  familyOf(arrival: Arrival): Family {
    const origin = originOf(arrival);
    let family = this.families.get(origin.change);
    if (!family) {
      family = buildFamily(this.history, this.branches, origin, this.view?.copies);
      if (!this.view?.keepsAll) this.forgetOldest();
      this.families.set(origin.change, family);
      this.rememberedStays += family.stays.length;
    }
    return family;
  }

  /** Drops what was worked out about single files, so that the next question is answered from the log. */
  forget(): void {
    this.copyIds.forget();
    // A cleared map would keep its old entries alive until the next full collection.
    this.families = new Map();
    this.rememberedStays = 0;
  }

  private forgetOldest(): void {
    for (const [key, family] of this.families) {
      if (this.rememberedStays <= REMEMBERED_STAYS) return;
      this.families.delete(key);
      this.rememberedStays -= family.stays.length;
    }
  }
}
