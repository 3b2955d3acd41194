// What one client of a server may do.

import { expected } from '../core/checks.js';

/** The limits that `acceptSocket` puts on one client. Set a limit to `Infinity` to turn it off. */
export interface SocketLimits {
  /** The largest message that the client may send, in bytes. Default: 1,048,576. */
  maxFrameSize?: number;
  /** The longest name that the client may use, in characters. Default: 256. */
  maxNameLength?: number;
  /** How deep arrays and objects may nest in a message from the client. Default: 100. */
  maxDepth?: number;
  /** How many of the client's commands may await their answers at the same time. Default: 1,000. */
  maxCommands?: number;
  /** How many rooms the client may be in, counting those that it is waiting to be let into. Default: 100. */
  maxRooms?: number;
  /**
   * How many messages the client may send in a second. Its answers to the server don't count. Default: 25,000, which is
   * more than all the events and commands that a client can queue while it is disconnected.
   */
  maxMessagesPerSecond?: number;
  /**
   * How many bytes the server may have waiting for a client that reads too slowly. This limit works only on a socket
   * that has `bufferedAmount`. Default: 8,388,608.
   */
  maxUnsentBytes?: number;
}

export type Limits = Required<SocketLimits>;

const DEFAULTS: Limits = {
  maxFrameSize: 1_048_576,
  maxNameLength: 256,
  maxDepth: 100,
  maxCommands: 1000,
  maxRooms: 100,
  maxMessagesPerSecond: 25_000,
  maxUnsentBytes: 8_388_608,
};

export function readLimits(given: SocketLimits): Limits {
  const limits = { ...DEFAULTS };
  for (const key of Object.keys(limits) as (keyof SocketLimits)[]) {
    limits[key] = given[key] ?? limits[key];
    if (!(limits[key] >= 1)) throw expected(`${key} to be 1 or more`, limits[key]);
  }
  return limits;
}
