// Reads a stranger's messages within limits.

import { expected } from '../../core/checks.js';
import { parse } from '../wire/json.js';
import { TAG, VERSION, type Frame } from '../wire/protocol.js';
import { isFrame, isKind } from '../wire/reader.js';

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
  /** Default: 25,000, which is more than a client's queues hold when it returns. */
  maxMessagesPerSecond?: number;
  /** How many bytes may wait for it to read them. Default: 8,388,608. */
  maxUnsentBytes?: number;
}

const DEFAULTS: Required<SocketLimits> = {
  maxFrameSize: 1_048_576,
  maxNameLength: 256,
  maxDepth: 100,
  maxCommands: 1000,
  maxMessagesPerSecond: 25_000,
  maxUnsentBytes: 8_388_608,
};

export function readLimits(given: SocketLimits): Required<SocketLimits> {
  const limits = { ...DEFAULTS };
  for (const key of Object.keys(limits) as (keyof SocketLimits)[]) {
    limits[key] = given[key] ?? limits[key];
    if (!(limits[key] >= 1)) throw expected(`${key} to be 1 or more`, limits[key]);
  }
  return limits;
}

/** A character takes at most three bytes, which spares most messages the encoding. */
const isLarger = (text: string, bytes: number): boolean =>
  text.length > bytes || (text.length * 3 > bytes && new TextEncoder().encode(text).length > bytes);

function isDeeper(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || !value) return false;
  if (depth < 1) return true;
  if (Array.isArray(value)) return value.some((item) => isDeeper(item, depth - 1));
  return Object.keys(value).some((key) => isDeeper(value[key as never], depth - 1));
}

function nameIn(frame: Frame): string {
  if (frame[3] === 'event' || frame[3] === 'want' || frame[3] === 'value') return frame[4];
  return frame[3] === 'call' || frame[3] === 'abort' ? frame[6] : '';
}

/** A function that gives a message's frame, nothing for a kind that this release doesn't act on, or the reason to close. */
export function createGuard(limits: Required<SocketLimits>): (message: unknown) => Frame | undefined | string {
  const { maxFrameSize, maxNameLength, maxDepth, maxMessagesPerSecond } = limits;
  let [second, count] = [0, 0];
  return (message) => {
    const now = Date.now();
    if (now - second >= 1000 || now < second) [second, count] = [now, 0];
    if (++count > maxMessagesPerSecond) return `More than ${maxMessagesPerSecond} messages in a second`;
    if (typeof message !== 'string') return 'A message is binary, and frames are text';
    if (isLarger(message, maxFrameSize)) return `A frame is larger than ${maxFrameSize} bytes`;
    const data = parse(message);
    if (!Array.isArray(data) || data[0] !== TAG) return 'A message is no frame';
    if (data[1] !== VERSION) return `This server speaks only version ${VERSION} of the link protocol`;
    if (!isKind(data[3])) return undefined;
    if (!isFrame(data)) return 'A frame is malformed';
    if (isDeeper(data, maxDepth)) return `A frame nests deeper than ${maxDepth}`;
    return nameIn(data).length > maxNameLength ? `A name is longer than ${maxNameLength} characters` : data;
  };
}
