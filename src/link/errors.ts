// The errors that links make.

import { BusError } from '../bus/error.js';

/** How many events may wait for one link, and how many commands for all the links of a bus. */
export const QUEUE_LIMIT = 10_000;

export const closed = (name: string): BusError =>
  new BusError('CLOSED', `The link closed before "${name}" had an answer`);

export const overflow = (name: string): BusError =>
  new BusError(
    'OVERFLOW',
    `"${name}" can't join the ${QUEUE_LIMIT} that wait for a peer: has the other side called link()?`,
  );

/** Runs `action`, and puts the name into what it throws: a value that can't be cloned, for one. */
export function sending<Result>(name: string, action: () => Result): Result {
  try {
    return action();
  } catch (cause) {
    throw new Error(`"${name}" can't be sent over the link: ${(cause as Error | undefined)?.message}`, { cause });
  }
}
