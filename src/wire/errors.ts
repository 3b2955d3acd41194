// The errors that links make.

import { BusError } from '../bus/error.js';

/** How many events may wait for one link, and how many commands for all the links of a bus. */
export const QUEUE_LIMIT = 10_000;

export const messageOf = (cause: unknown): string => String((cause as Error | undefined)?.message ?? cause);

/** A `CLOSED` error. If it has a cause, the cause's message is added to the end of its own. */
export function closedError(message: string, cause?: unknown): BusError {
  if (cause === undefined) return new BusError('CLOSED', message);
  return Object.assign(new BusError('CLOSED', `${message}: ${messageOf(cause)}`), { cause });
}

/** The error for a link that closed too early. `what` says what had yet to happen. */
export const closed = (what: string, cause?: unknown): BusError => closedError(`The link closed before ${what}`, cause);

export const unanswered = (name: string, cause?: unknown): BusError => closed(`"${name}" had an answer`, cause);

export const lostItem = (name: string): BusError =>
  closed(`"${name}" had ended`, new Error('A part of the stream was lost on the way'));

export const overflow = (name: string, awaited = 'a peer: has the other side called link()?'): BusError =>
  new BusError('OVERFLOW', `"${name}" can't join the ${QUEUE_LIMIT} that wait for ${awaited}`);

/** What `overflow` names for a client that has asked for a room. */
export const A_DECISION = "the server's decision on a room";

export const unsendable = (name: string, cause: unknown): Error =>
  new Error(`"${name}" can't be sent over the link: ${messageOf(cause)}`, { cause });

/**
 * Runs `action`. If that throws, as it does for a value that can't be cloned, this throws an error that includes the
 * name of the event or command.
 */
export function sending<Result>(name: string, action: () => Result): Result {
  try {
    return action();
  } catch (cause) {
    throw unsendable(name, cause);
  }
}
