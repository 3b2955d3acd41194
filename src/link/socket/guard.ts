// Reads a stranger's messages within limits.

import { expected } from '../../core/checks.js';
import { fromFrame, isFrame, versionOf } from '../wire/frames.js';
import { parse } from '../wire/json.js';
import type { Message } from '../wire/messages.js';
import { VERSION } from '../wire/protocol.js';
import { isWellFormed } from '../wire/reader.js';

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

/** A function that gives the message in what a client sent, nothing if that needs no action, or the reason to close. */
export function createGuard(limits: Required<SocketLimits>): (text: unknown) => Message | undefined | string {
  const { maxFrameSize, maxNameLength, maxDepth, maxMessagesPerSecond } = limits;
  let secondBegan = 0;
  let countInSecond = 0;

  function isTooFast(): boolean {
    const now = Date.now();
    if (now - secondBegan >= 1000 || now < secondBegan) {
      secondBegan = now;
      countInSecond = 0;
    }
    countInSecond++;
    return countInSecond > maxMessagesPerSecond;
  }

  return (text) => {
    if (isTooFast()) return `More than ${maxMessagesPerSecond} messages in a second`;
    if (typeof text !== 'string') return 'A message is binary, and frames are text';
    if (isLarger(text, maxFrameSize)) return `A frame is larger than ${maxFrameSize} bytes`;
    const frame = parse(text);
    if (!isFrame(frame)) return 'A message is no frame';
    if (versionOf(frame) !== VERSION) return `This server speaks only version ${VERSION} of the link protocol`;
    const message = fromFrame(frame);
    if (!message || message.kind === 'beat') return undefined;
    if (!isWellFormed(message)) return 'A frame is malformed';
    if (isDeeper(frame, maxDepth)) return `A frame nests deeper than ${maxDepth}`;
    if ('name' in message && message.name.length > maxNameLength)
      return `A name is longer than ${maxNameLength} characters`;
    return message;
  };
}
