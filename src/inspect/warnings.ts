// Looks for likely mistakes in a bus's subscriptions, its command handlers, and its links' `outgoing` and `incoming`.

import type { HandlerTable, Wiring } from '../bus/wiring.js';
import { ancestry } from '../link/family.js';
import { linksOf } from './links.js';

/**
 * A name with at least this many handlers is reported as a likely leak, once their number has doubled since the first
 * check or since the last warning.
 */
const MANY_HANDLERS = 50;

/** How many warnings are remembered, so that each is given once. */
const MAX_REMEMBERED = 1000;

/** Checking a bus that has many names may take at most this share of the time. */
const TIME_SHARE = 0.02;
const FEW_NAMES = 100;

export interface Warnings {
  /** Checks a bus's subscriptions, if they have changed, and the `outgoing` and `incoming` of its links. */
  survey(bus: Wiring): void;
  /** Gives a warning, unless there is no message or it has been given before. */
  warn(bus: Wiring, name: string, message: string | undefined): void;
  handled(bus: Wiring, name: string): void;
}

function countOf({ lists }: HandlerTable, name: string): number {
  const first = lists[name];
  let count = 0;
  for (let entry = first; entry; entry = entry.next === first ? undefined : entry.next) count++;
  return count;
}

const hasStrayStar = (name: string): boolean =>
  name.split('.').some((segment) => segment.includes('*') && !/^\*\*?$/.test(segment));

/** Returns the name as it is on the topmost ancestor of the bus. */
const fullName = (bus: Wiring, name: string): string => [...ancestry(bus).values()].pop() + name;

export function createWarnings(tell: (bus: Wiring, name: string, message: string) => void): Warnings {
  const given = new Set<string>();
  const surveys = new WeakMap<Wiring, { clock: number; nextAt: number; baselines: Map<string, number> }>();
  const surveyedLinks = new WeakSet<object>();

  function warn(bus: Wiring, name: string, message: string | undefined): void {
    if (!message) return;
    // Two children may make the same mistake, each with a name of its own.
    const key = `${fullName(bus, name)} ${message}`;
    if (given.has(key)) return;
    if (given.size >= MAX_REMEMBERED) given.clear();
    given.add(key);
    tell(bus, name, message);
  }

  function checkStars(bus: Wiring, name: string, place: string): void {
    if (name.includes('*') && hasStrayStar(name))
      warn(bus, name, `"${name}" ${place} is no pattern: a * must be a whole segment, as in "job.*"`);
  }

  function surveySubscriptions(bus: Wiring, table: HandlerTable): void {
    const [last, start] = [surveys.get(bus), performance.now()];
    if (last && (last.clock === table.clock || start < last.nextAt)) return;
    const [names, baselines] = [Object.keys(table.lists), new Map<string, number>()];
    for (const name of names) {
      const count = countOf(table, name);
      if (!count) continue;
      checkStars(bus, name, 'in a subscription');
      const baseline = last ? (last.baselines.get(name) ?? 0) : count;
      const hasGrown = count >= MANY_HANDLERS && count >= baseline * 2;
      if (hasGrown)
        warn(
          bus,
          name,
          `"${name}" has ${count} handlers, and keeps gaining more: does something subscribe and never unsubscribe?`,
        );
      baselines.set(name, hasGrown ? count : baseline);
    }
    const nextAt = names.length > FEW_NAMES ? start + (performance.now() - start) / TIME_SHARE : 0;
    surveys.set(bus, { clock: table.clock, nextAt, baselines });
  }

  return {
    survey(bus) {
      surveySubscriptions(bus, bus.state!);
      for (const member of linksOf(bus)) {
        if (surveyedLinks.has(member)) continue;
        surveyedLinks.add(member);
        for (const list of ['outgoing', 'incoming'] as const) {
          for (const name of member[list] ?? []) checkStars(member.bus, name, `in the ${list} of "${member.label}"`);
        }
      }
    },

    warn,

    handled(bus, name) {
      const count = countOf(bus.commands!, name);
      if (count > 1)
        warn(
          bus,
          name,
          `The command "${name}" has ${count} local handlers, which take turns: was an old one never ended?`,
        );
    },
  };
}
