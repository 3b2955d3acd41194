// The constants and small types of the link protocol, version 1. Every later release must go on reading it.

import type { Issue } from '../bus/error.js';
import { shared } from '../core/hidden.js';

export const VERSION = 1;

/**
 * The edition rises when a release adds something to this version of the protocol that its peers rely on. 0.1.0 and
 * 0.2.0 name no edition.
 *
 * From edition 1 on, a link carries streams, and replies to a request for a retained value even if it has nothing to
 * give. Also, a socket's client reads `batch` and `piece` and sends `has`, and a server answers `join`.
 */
export const EDITION = 1;

/** A random whole number that stands for one link, one bus or one realm. */
export type Id = number;

export const newId = (): Id => Math.ceil(Math.random() * Number.MAX_SAFE_INTEGER);

/** No link in particular. As the receiver of a command, it means whoever the transport picks. */
export const ANYONE: Id = 0;

/** How many links a command may cross. */
export const MAX_HOPS = 16;

/** The id of the page, worker or process that this code runs in. */
export const realmId = (): Id => shared('realm', newId);

/** How often the link that serves a stream asks whether its reader is still there. */
export const PULSE_MS = 10_000;

/** The depth at which the search for a retained value is complete. */
export const FULL_DEPTH = 16;

/**
 * The name in the offer of a gateway. A gateway is a peer that can't tell yet whether it can reach a handler, because
 * NATS, or a link that waits for its peer, lies beyond it.
 */
export const GATEWAY = '';

/**
 * The name of a command that can be reached, and how many further links lie before its handler. A gateway's offer may
 * have a pattern, and then applies only to the commands that match the pattern.
 */
export type Offer = [name: string, distance: number, pattern?: string];

/** Orders the writes of a retained value: by time, and then by id. */
export type Stamp = [time: number, id: Id];

/**
 * The current time in microseconds, the unit of a stamp. Each write advances the time by at least one unit, so with a
 * larger unit a burst of writes would run ahead of the clock.
 */
export const timeNow = (): number => Date.now() * 1000;

/** An `Error`, or any other thrown value, as data. */
export type Failure =
  | {
      name: string;
      message: string;
      stack?: string;
      code?: string | number;
      cause?: Failure;
      errors?: Failure[];
      fields?: Record<string, unknown>;
      issues?: Issue[];
    }
  | { value?: unknown };
