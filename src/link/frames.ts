// Reads what arrives: which of it is a well-formed frame, and the errors inside frames.

import { TAG, VERSION, type Body, type BodyOf, type Failure, type Id } from './protocol.js';

type Check = (value: unknown) => boolean;

export const newId = (): Id => Math.ceil(Math.random() * Number.MAX_SAFE_INTEGER);

const isCount: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const isText: Check = (value) => typeof value === 'string';
const isName: Check = (value) => isText(value) && value !== '';
const isObject: Check = (value) => Object(value) === value;

// findIndex, unlike every, also looks at the holes of a sparse array, and stops at the first.
const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.findIndex((item) => !check(item)) < 0;

const isOffer: Check = (value) => Array.isArray(value) && isText(value[0]) && isCount(value[1]);

/** More would overflow the stack of a call, on some engines. */
const MAX_ARGUMENTS = 10_000;
const isArguments: Check = (value) => Array.isArray(value) && value.length <= MAX_ARGUMENTS;

const SHAPES: Record<Body[0], Check[]> = {
  hello: [],
  offer: [isCount, (value) => listOf(isOffer)(value)],
  bye: [(value) => typeof value === 'boolean'],
  event: [isName, isArguments, (value) => listOf(isCount)(value) && (value as Id[]).length > 0, isCount],
  call: [isCount, isCount, isName, isCount],
  abort: [isCount, isCount, isName, isObject],
  progress: [isCount, isCount],
  result: [isCount, isCount],
  error: [isCount, isCount, isName, isObject],
};

/** A function that passes on each well-formed frame, ignores the rest, and tells once of a newer version. */
export function createReader(
  accept: (from: Id, body: Body) => void,
  report: (error: unknown) => void,
): (data: unknown) => void {
  let hasTold = false;
  return (data) => {
    if (!Array.isArray(data) || data[0] !== TAG) return;
    const [, version, from, kind] = data;
    try {
      if (version === VERSION) {
        const shape = isText(kind) && Object.hasOwn(SHAPES, kind) && SHAPES[kind as Body[0]];
        if (shape && isCount(from) && shape.every((check, index) => check(data[index + 4])))
          accept(from, data.slice(3, 10) as Body);
      } else if (isCount(version) && version > VERSION && !hasTold) {
        hasTold = true;
        throw new Error(
          `A peer speaks version ${version} of the link protocol, and this side only ${VERSION}: update Busbar here`,
        );
      }
    } catch (error) {
      report(error);
    }
  };
}

export const isHandshake = (body: Body): body is BodyOf<'hello' | 'offer' | 'bye'> =>
  body[0] === 'hello' || body[0] === 'offer' || body[0] === 'bye';

export function toFailure(thrown: unknown): Failure {
  if (!(thrown instanceof Error)) return { value: thrown };
  const { name, message, stack, code } = thrown as Error & { code?: string };
  return { name, message, stack, code };
}

export function fromFailure(failure: Failure): unknown {
  if (!('message' in failure && isText(failure.message))) return (failure as { value?: unknown }).value;
  const { name, message, stack, code } = failure;
  const Kind = [TypeError, RangeError, SyntaxError].find((kind) => kind.name === name) ?? Error;
  return Object.assign(new Kind(message), { name, stack }, code === undefined ? {} : { code });
}
