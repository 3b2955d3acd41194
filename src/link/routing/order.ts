// Cause before effect: what a handler triggers or sends is held back while its own event has yet to leave.

import { sharedLine, type Line } from '../../bus/line.js';
import type { LinkTrail, Member } from './members.js';
import { ancestry } from './offers.js';

/** What is held is shared too, as any copy of Busbar may be the one to release it. */
type HoldingLine = Line & { held?: [place: number, leave: () => void][] };

function mayLeave({ origin, name, passed }: LinkTrail, member: Member): boolean {
  if (passed?.has(member)) return false;
  return (
    !origin ||
    [...ancestry(origin)].some(([bus, prefix]) => bus.hasPipes || (bus === member.bus && member.sends(prefix + name)))
  );
}

let line: HoldingLine;

/** Whether an event that is under way may still leave by this link. `own` is that of an event that is about to. */
export function isBehind(member: Member, own?: LinkTrail): boolean {
  line ??= sharedLine();
  for (let outer = line.current; outer; outer = outer.outer) {
    if (outer !== own && (line.held || mayLeave(outer, member))) return true;
  }
  return false;
}

export function releaseHeld(): void {
  line ??= sharedLine();
  const { held = [] } = line;
  line.held = line.release = undefined;
  for (const [, leave] of held.sort(([a], [b]) => a - b)) leave();
}

/** Calls `leave`, which is not to throw, once the outermost event has ended. */
export function holdBack(leave: () => void, own?: LinkTrail): void {
  line.held ??= [];
  line.held.push([own?.place ?? ++line.places, leave]);
  line.release = releaseHeld;
}
