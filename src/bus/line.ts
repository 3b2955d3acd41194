// The line: which events are under way in this realm, and in what order they were triggered.
// A link gets an event only after the event's handlers have run, and so after the events that they triggered.
// It reads the line to send them in the order in which they were triggered.

import { shared } from '../core/hidden.js';
import type { Trail } from './wiring.js';

/** One for all the copies of Busbar in a realm, since a bus and its links may come from different ones. */
export interface Line {
  /** The innermost event under way that may go beyond its own bus. Its `outer` leads to the others. */
  current?: Trail;
  /** The last place in the line that was given out. What is triggered or sent later gets a higher one. */
  places: number;
  /** Links set this while they hold something back. A bus calls it when the outermost event has ended. */
  release?: () => void;
}

/** Keeping it here avoids a lookup by symbol for each new bus and each frame. */
let line: Line | undefined;

export function sharedLine(): Line {
  line ??= shared<Line>('line', () => ({ current: undefined, places: 0, release: undefined }));
  return line;
}

/** Makes an event the innermost one, and returns the one that was. An event that goes on to another bus keeps its place. */
export function joinLine(line: Line, trail: Trail): Trail | undefined {
  const { current } = line;
  if (current !== trail) {
    trail.outer = current;
    trail.place = ++line.places;
    line.current = trail;
  }
  return current;
}

/** `outer` is what `joinLine` has returned. */
export function leaveLine(line: Line, outer: Trail | undefined): void {
  line.current = outer;
  if (outer === undefined) line.release?.();
}
