// The order in which events and commands set out, which links keep: a cause leaves before its effect.

import { shared } from '../core/hidden.js';
import type { Trail } from './wiring.js';

/** One for all the copies of Busbar in a realm, since a bus and its links may come from different ones. */
export interface Line {
  /** The innermost event under way that may go beyond its own bus. */
  current?: Trail;
  /** The last place in the line that was given out. */
  places: number;
  /** Set by links while they hold frames back. It is called when the outermost event has ended. */
  release?: () => void;
}

export const sharedLine = (): Line =>
  shared<Line>('line', () => ({ current: undefined, places: 0, release: undefined }));
