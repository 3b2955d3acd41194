// Reads what arrives: which of it is a well-formed frame.

import { TAG, VERSION, type Frame, type Kind } from './protocol.js';

type Check = (value: unknown) => boolean;

const isCount: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const isText: Check = (value) => typeof value === 'string';
const isName: Check = (value) => isText(value) && value !== '';
const isObject: Check = (value) => Object(value) === value;

// findIndex, unlike every, also looks at the holes of a sparse array, and stops at the first.
const isListOf = (value: unknown, check: Check): value is unknown[] =>
  Array.isArray(value) && value.findIndex((item) => !check(item)) < 0;

const isOffer: Check = (value) => Array.isArray(value) && isText(value[0]) && isCount(value[1]);
const isStamp: Check = (value) => isListOf(value, isCount) && value.length === 2;

/** More would overflow the stack of a call, on some engines. */
const MAX_ARGUMENTS = 10_000;
const isArguments: Check = (value) => Array.isArray(value) && value.length <= MAX_ARGUMENTS;

const SHAPES: Record<Kind, Check[]> = {
  hello: [],
  offer: [isCount, (value) => isListOf(value, isOffer)],
  bye: [(value) => typeof value === 'boolean'],
  event: [
    isName,
    isArguments,
    (value) => isListOf(value, isCount) && value.length > 0,
    isCount,
    (value) => value == null || isStamp(value),
  ],
  want: [isName, isStamp, isCount],
  value: [isName, isArguments, isStamp],
  call: [isCount, isCount, isName, isCount],
  abort: [isCount, isCount, isName, isObject],
  progress: [isCount, isCount],
  result: [isCount, isCount],
  error: [isCount, isCount, isName, isObject],
};

export const isKind = (kind: unknown): kind is Kind => isText(kind) && Object.hasOwn(SHAPES, kind as string);

export function isFrame(data: unknown): data is Frame {
  const isOurs = Array.isArray(data) && data[0] === TAG && data[1] === VERSION && isCount(data[2]) && isKind(data[3]);
  return isOurs && SHAPES[data[3] as Kind].every((check, index) => check(data[index + 4]));
}

/** A function that passes on each well-formed frame, ignores the rest, and tells once of a newer version. */
export function createReader(
  accept: (frame: Frame) => void,
  report: (error: unknown) => void,
): (data: unknown) => void {
  let hasTold = false;
  return (data) => {
    try {
      if (isFrame(data)) accept(data);
      else if (!hasTold && Array.isArray(data) && data[0] === TAG && isCount(data[1]) && data[1] > VERSION) {
        hasTold = true;
        throw new Error(
          `A peer speaks version ${data[1]} of the link protocol, and this side only ${VERSION}: update Busbar here`,
        );
      }
    } catch (error) {
      report(error);
    }
  };
}
