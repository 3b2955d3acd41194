// Looks for likely mistakes in one event. Each check returns the text of a warning, or `undefined`.

import type { Wiring } from '../bus/wiring.js';
import { ancestry, candidatesFor, isHandled } from '../link/family.js';
import { membersOf, type LinkedBus, type LinkTrail } from '../routing/members.js';
import type { Holding } from '../retained/topic.js';
import { labelOf } from './links.js';
import { isMisspelling } from './spelling.js';

/** The search for similar names may take this many milliseconds of each second. Beyond that, names go unchecked. */
const SPELLING_MS = 30;

/** The buses that an event can reach, each with the prefix that the event's name has on that bus. */
type Reach = Map<LinkedBus, string>;

function reachOf(bus: Wiring, name: string): Reach {
  const reach: Reach = new Map([[bus, '']]);
  // A Map's loop also visits what is added during it.
  for (const [at, prefix] of reach) {
    for (const target of at.pipedTo?.(prefix + name) ?? []) {
      if (!reach.has(target)) reach.set(target, prefix);
    }
    if (at.parent && !reach.has(at.parent)) reach.set(at.parent, at.prefix + prefix);
  }
  return reach;
}

/** Whether the bus has a handler or a retained value for exactly this name. A matching pattern doesn't count. */
const isExpected = (bus: LinkedBus, name: string): boolean =>
  !!(bus.state?.lists[name] ?? bus.slots?.get(name)?.holder);

/** Whether the `outgoing` of a link on one of these buses lists exactly this name. */
function isListed(reach: Reach, name: string): boolean {
  return [...reach].some(([bus, prefix]) =>
    membersOf(bus).some((member) => member.bus === bus && member.outgoing?.includes(prefix + name)),
  );
}

function closeName(reach: Reach, name: string): string | undefined {
  for (const [bus, prefix] of reach) {
    for (const known of [...Object.keys(bus.state?.lists ?? {}), ...(bus.slots?.keys() ?? [])]) {
      if (isMisspelling(prefix + name, known) && !known.includes('*') && isExpected(bus, known))
        return known.startsWith(prefix) ? known.slice(prefix.length) : known;
    }
  }
  return undefined;
}

function aboutCommand(bus: Wiring, name: string): string | undefined {
  if (isHandled(bus, name))
    return `"${name}" was triggered, but only handle() serves it: use send(), or subscribe with on()`;
  const [way] = candidatesFor(membersOf(bus), bus, name).filter((choice) =>
    [...choice.member.peers.values()].some(({ offers }) => offers.has(choice.name)),
  );
  return (
    way &&
    `"${name}" was triggered, but a peer of "${labelOf(way.member)}" serves it with handle(): unless that peer also has on(), use send()`
  );
}

/**
 * Returns the retained values of this name on the bus and its ancestors. Those that a copy of 0.2.0 made have no
 * `watchers`.
 */
export function holdingsOf(bus: Wiring, name: string): Partial<Holding>[] {
  const slots = [...ancestry<LinkedBus>(bus)].flatMap(([at, prefix]) => at.slots?.get(prefix + name) ?? []);
  return slots.filter((slot) => slot.holder);
}

/** Checks, once the event that set a retained value has ended, whether any link carries that value. */
export function doubtRetained(bus: Wiring, name: string, { passed, isCatchUp }: LinkTrail): string | undefined {
  if (passed || isCatchUp) return undefined;
  // A value with watchers belongs to `persist`, which shares the value through the storage and needs no link.
  if (holdingsOf(bus, name).some(({ watchers }) => watchers?.size)) return undefined;
  const prefixes = ancestry(bus);
  const links = membersOf(bus).filter((member) => prefixes.has(member.bus));
  if (links.length === 0 || candidatesFor(links, bus, name).length > 0) return undefined;
  const entries = links.map((member) => `"${prefixes.get(member.bus)}${name}" to the outgoing of "${labelOf(member)}"`);
  const remedy = [...new Set(entries)].join(', or ');
  return `"${name}" is retained, but no link carries it, so other tabs and peers don't get its value: to share it, add ${remedy}`;
}

/**
 * Makes the check for an event whose name has no handler or retained value of its own, though it may match a pattern.
 */
export function createNameCheck(): (bus: Wiring, name: string) => string | undefined {
  let secondEndsAt = 0;
  let spent = 0;

  function aboutSpelling(reach: Reach, name: string): string | undefined {
    const start = performance.now();
    if (start >= secondEndsAt) {
      secondEndsAt = start + 1000;
      spent = 0;
    }
    if (spent > SPELLING_MS) return undefined;
    const known = closeName(reach, name);
    spent += performance.now() - start;
    return known && `"${name}" has no handler of its own, but "${known}" has: is one of them misspelt?`;
  }

  return (bus, name) => {
    const reach = reachOf(bus, name);
    if ([...reach].some(([at, prefix]) => isExpected(at, prefix + name))) return undefined;
    return aboutCommand(bus, name) ?? (isListed(reach, name) ? undefined : aboutSpelling(reach, name));
  };
}
