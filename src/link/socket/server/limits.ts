// What one client of a server may do.

import { expected } from '../../../core/checks.js';

/** What one client of `acceptSocket` may do. `Infinity` lifts a limit. */
export interface SocketLimits {
  /** The bytes of one message. Default: 1,048,576. */
  maxFrameSize?: number;
  /** The characters of a name. Default: 256. */
  maxNameLength?: number;
  /** How deep arrays and objects may nest in a message. Default: 100. */
  maxDepth?: number;
  /** How many of its commands may be in flight. Default: 1,000. */
  maxCommands?: number;
  /** How many rooms it may be in, or be waiting to be let into. Default: 100. */
  maxRooms?: number;
  /** Its messages, but for its answers to the server. Default: 25,000, which is more than its queues hold. */
  maxMessagesPerSecond?: number;
  /** How many bytes may wait for it to read them. It needs a socket with `bufferedAmount`. Default: 8,388,608. */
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
