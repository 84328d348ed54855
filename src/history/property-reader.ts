import type { Location } from '../common/paths';
import { NONE } from './columns';
import type { Arrival, History } from './history';

/** A property's value, null if it is not set, or undefined if it has not been fetched. */
export type PropertyValue = string | null | undefined;

/** Fetched property values, each under the place where the properties were last changed. */
export interface PropertyFacts {
  get(origin: Location, name: string): PropertyValue;
  originsWith(name: string, value: string): Location[];
}

export interface PropertyFact {
  readonly origin: Location;
  readonly name: string;
  readonly value: string | null;
}

export interface PropertyNeed {
  readonly name: string;
  readonly origin: Location;
  /** A place that still has those properties. */
  readonly seenAt: Location;
}

/** Reads properties from what has been fetched, and notes what is lacking so that the caller can fetch it and retry. */
export class PropertyReader {
  private readonly values = new Map<number, PropertyValue>();

  constructor(
    private readonly history: History,
    readonly facts: PropertyFacts,
    readonly name: string,
    readonly needs = new Map<string, PropertyNeed>(),
  ) {}

  /** A reader of another property, whose needs are fetched together with this one's. */
  beside(name: string): PropertyReader {
    return new PropertyReader(this.history, this.facts, name, this.needs);
  }

  valueOf(arrival: Arrival, revision: number): PropertyValue {
    const { log } = this.history;
    const change = this.history.propertyOrigin(arrival, revision);
    if (change === NONE) return null;
    if (this.values.has(change)) return this.values.get(change);

    const origin = { path: log.pathOf(change), revision: log.revisionOf(change) };
    const value = this.facts.get(origin, this.name);
    if (value === undefined)
      this.needs.set(`${change}:${this.name}`, { name: this.name, origin, seenAt: { path: arrival.path, revision } });
    this.values.set(change, value);
    return value;
  }
}
