// Reads what arrives, and passes on only well-formed messages.

import { fromFrame, isFrame, versionOf } from './frames.js';
import type { Message } from './messages.js';
import { VERSION, type Stamp } from './protocol.js';

/** On some engines, a call with more arguments than this would overflow the stack. */
const MAX_ARGUMENTS = 10_000;

export const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
export const isName = (value: unknown): value is string => typeof value === 'string' && value !== '';
export const isObject = (value: unknown): value is object => Object(value) === value;

// findIndex, unlike every, also looks at the holes of a sparse array, and stops at the first.
const isListOf = (value: unknown, isItem: (item: unknown) => boolean): value is unknown[] =>
  Array.isArray(value) && value.findIndex((item) => !isItem(item)) < 0;

export const isStamp = (value: unknown): value is Stamp => isListOf(value, isCount) && value.length === 2;
const isArguments = (value: unknown): boolean => Array.isArray(value) && value.length <= MAX_ARGUMENTS;

function isOffer(value: unknown): boolean {
  if (!Array.isArray(value)) return false;
  const [name, distance] = value;
  return typeof name === 'string' && isCount(distance);
}

export function isWellFormed(message: Message): boolean {
  if (!isCount(message.from)) return false;
  switch (message.kind) {
    case 'hello':
    case 'beat':
      return true;
    case 'batch':
      return Array.isArray(message.frames);
    case 'piece':
      return typeof message.text === 'string';
    case 'offer':
      return isCount(message.realm) && isListOf(message.offers, isOffer);
    case 'bye':
      return typeof message.forGood === 'boolean';
    case 'event': {
      const { name, args, via, serial, stamp } = message;
      const hasIdentity = isListOf(via, isCount) && via.length > 0 && isCount(serial);
      return isName(name) && isArguments(args) && hasIdentity && (stamp === undefined || isStamp(stamp));
    }
    case 'want':
      return isName(message.name) && isStamp(message.stamp) && isCount(message.requestId) && isCount(message.hops ?? 0);
    case 'join':
      return isName(message.name) && isCount(message.joinId);
    case 'decision':
      return isName(message.name) && isCount(message.joinId) && typeof (message.refusal ?? '') === 'string';
    case 'leave':
    case 'unwant':
    case 'has':
      return isName(message.name);
    case 'searched':
      return isName(message.name) && isCount(message.requestId) && isCount(message.depth);
    case 'value':
      return isName(message.name) && isArguments(message.args) && isStamp(message.stamp);
  }
  if (!isCount(message.to) || !isCount(message.call)) return false;
  switch (message.kind) {
    case 'call':
      return isName(message.name) && isCount(message.hops);
    case 'items':
      return isCount(message.count) && isArguments(message.values);
    case 'pulse':
    case 'read':
      return isCount(message.count);
    case 'error':
    case 'abort':
      return isName(message.name) && isObject(message.failure);
    default:
      return true;
  }
}

/** Returns the message in some data, if the data is a well-formed frame of this version. */
export function readMessage(data: unknown): Message | undefined {
  if (!isFrame(data) || versionOf(data) !== VERSION) return undefined;
  const message = fromFrame(data);
  return message && isWellFormed(message) ? message : undefined;
}

/**
 * Returns a function that passes on each message, ignores other data, and reports the first frame of a newer version.
 */
export function createReader(
  accept: (message: Message) => void,
  report: (error: unknown) => void,
): (data: unknown) => void {
  let hasReported = false;

  function checkVersion(data: unknown): void {
    const version = isFrame(data) ? versionOf(data) : undefined;
    if (hasReported || !isCount(version) || version <= VERSION) return;
    hasReported = true;
    throw new Error(
      `A peer speaks version ${version} of the link protocol, and this side only ${VERSION}: update Busbar here`,
    );
  }

  return (data) => {
    try {
      const message = readMessage(data);
      if (message) accept(message);
      else checkVersion(data);
    } catch (error) {
      report(error);
    }
  };
}
