// The check that each field of a frame must pass, in the order of the fields. fields.ts has their names. The fields
// that follow the checked ones hold a user's value, or are checked where they are used.

import type { Message } from './messages.js';
import type { Stamp } from './protocol.js';

/** On some engines, a call with more arguments than this would overflow the stack. */
const MAX_ARGUMENTS = 10_000;

export type Check = (value: unknown) => boolean;

export const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
export const isName = (value: unknown): value is string => isText(value) && value !== '';
export const isObject = (value: unknown): value is object => Object(value) === value;
export const isStamp = (value: unknown): value is Stamp => isListOf(value, isCount) && value.length === 2;

const isText = (value: unknown): value is string => typeof value === 'string';

// findIndex, unlike every, also looks at the holes of a sparse array, and stops at the first.
const isListOf = (value: unknown, isItem: Check): value is unknown[] =>
  Array.isArray(value) && value.findIndex((item) => !isItem(item)) < 0;

const isArguments: Check = (value) => Array.isArray(value) && value.length <= MAX_ARGUMENTS;
const isOffer: Check = (value) => Array.isArray(value) && isText(value[0]) && isCount(value[1]);
const isVia: Check = (value) => isListOf(value, isCount) && value.length > 0;

/** The frames that every link reads. */
export const BASIC_CHECKS = {
  hello: [],
  offer: [isCount, (offers) => isListOf(offers, isOffer)],
  bye: [(forGood) => typeof forGood === 'boolean'],
  event: [isName, isArguments, isVia, isCount],
  call: [isCount, isCount, isName, isCount],
  progress: [isCount, isCount],
  result: [isCount, isCount],
  error: [isCount, isCount, isName, isObject],
  abort: [isCount, isCount, isName, isObject],
  items: [isCount, isCount, isCount, isArguments],
  pulse: [isCount, isCount, isCount],
  read: [isCount, isCount, isCount],
  want: [isName],
  decision: [isName, isCount, (refusal) => isText(refusal ?? '')],
} satisfies Record<string, Check[]>;

/** With what only a full link or a server reads. It is a function so that a direct link's bundle can leave it out. */
export const allChecks = (): Record<Message['kind'], Check[]> => ({
  ...BASIC_CHECKS,
  event: [...BASIC_CHECKS.event, (stamp) => stamp == null || isStamp(stamp)],
  recall: [isCount, isCount],
  want: [...BASIC_CHECKS.want, isStamp, isCount, (hops) => isCount(hops ?? 0)],
  searched: [isName, isCount, isCount],
  value: [isName, isArguments, isStamp],
  unwant: [isName],
  has: [isName],
  beat: [],
  batch: [Array.isArray],
  piece: [isText],
  join: [isName, isCount],
  leave: [isName],
});
