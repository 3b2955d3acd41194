// The fields of each kind of message, in the order in which they stand in its frame, each with the check that it must
// pass. A later release adds a field at the end, where an earlier one ignores it. A user's value comes last, so that
// JSON can leave it out if it is undefined.

import type { Message } from './messages.js';
import type { Stamp } from './protocol.js';

/** On some engines, a call with more arguments than this would overflow the stack. */
const MAX_ARGUMENTS = 10_000;

export type Fields<Name extends PropertyKey = string> = Record<Name, (value: unknown) => boolean>;

export const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
export const isName = (value: unknown): value is string => isText(value) && value !== '';
export const isObject = (value: unknown): value is object => Object(value) === value;
export const isStamp = (value: unknown): value is Stamp => isListOf(value, isCount) && value.length === 2;

/** For a user's value, and for a field that is checked where it is used. */
export const isAnything = (): boolean => true;

const isText = (value: unknown): value is string => typeof value === 'string';

// findIndex, unlike every, also looks at the holes of a sparse array, and stops at the first.
const isListOf = (value: unknown, isItem: (item: unknown) => boolean): value is unknown[] =>
  Array.isArray(value) && value.findIndex((item) => !isItem(item)) < 0;

const isArguments = (value: unknown): boolean => Array.isArray(value) && value.length <= MAX_ARGUMENTS;
const isOffer = (value: unknown): boolean => Array.isArray(value) && isText(value[0]) && isCount(value[1]);

export const FIELDS: { [Told in Message as Told['kind']]: Fields<Exclude<keyof Told, 'kind' | 'from'>> } = {
  hello: { isRestart: isAnything, terms: isAnything, time: isAnything },
  offer: { realm: isCount, offers: (offers) => isListOf(offers, isOffer), time: isAnything, edition: isAnything },
  bye: { forGood: (forGood) => typeof forGood === 'boolean' },

  event: {
    name: isName,
    args: isArguments,
    via: (via) => isListOf(via, isCount) && via.length > 0,
    serial: isCount,
    stamp: (stamp) => stamp == null || isStamp(stamp),
  },

  call: {
    to: isCount,
    call: isCount,
    name: isName,
    hops: isCount,
    payload: isAnything,
    buffer: isAnything,
    hasNoPayload: isAnything,
  },
  progress: { to: isCount, call: isCount, value: isAnything },
  result: { to: isCount, call: isCount, value: isAnything },
  error: { to: isCount, call: isCount, name: isName, failure: isObject, returned: isAnything },
  abort: { to: isCount, call: isCount, name: isName, failure: isObject },
  recall: { to: isCount, call: isCount },
  items: { to: isCount, call: isCount, count: isCount, values: isArguments },
  pulse: { to: isCount, call: isCount, count: isCount },
  read: { to: isCount, call: isCount, count: isCount },

  want: {
    name: isName,
    stamp: isStamp,
    requestId: isCount,
    hops: (hops) => isCount(hops ?? 0),
    needsReply: isAnything,
  },
  searched: { name: isName, requestId: isCount, depth: isCount, isDropped: isAnything },
  value: { name: isName, args: isArguments, stamp: isStamp, isSilent: isAnything },
  unwant: { name: isName },
  has: { name: isName, mayHave: isAnything },

  beat: { milliseconds: isAnything, nextLength: isAnything },
  batch: { frames: (frames) => Array.isArray(frames) },
  piece: { text: isText, isLast: isAnything },
  join: { name: isName, joinId: isCount },
  decision: { name: isName, joinId: isCount, refusal: (refusal) => isText(refusal ?? '') },
  leave: { name: isName },
};
