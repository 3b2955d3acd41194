// Errors as data, and back.

import type { Failure } from './protocol.js';

/** How many errors, with their causes and those that they gather, one frame tells of. */
const MAX_ERRORS = 100;

export const kindOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

/** One from another realm is no instance of this realm's class. */
const isError = (value: unknown): value is AggregateError & { code?: string } =>
  value instanceof Error || /^(Error|DOMException)$/.test(kindOf(value));

/** Other fields stay behind, as they may hold a whole request. */
const plainFields = (holder: object): [string, unknown][] =>
  Object.entries(holder).filter(
    ([key, value]) => /^(string|number|boolean)$/.test(typeof value) && !/^(name|message|stack|code)$/.test(key),
  );

/** With `dropsValues`, causes that are no errors stay behind, which is for when they can't be sent. */
export function toFailure(thrown: unknown, dropsValues?: boolean, budget = { left: MAX_ERRORS }): Failure {
  if (!isError(thrown)) return { value: dropsValues && budget.left < MAX_ERRORS ? undefined : thrown };
  const { name, message, stack, code, cause, errors } = thrown;
  const failure: Failure = { name, message, stack, code };
  const fields = plainFields(thrown);
  const inner = (value: unknown): Failure => toFailure(value, dropsValues, budget);
  if (fields.length) failure.fields = Object.fromEntries(fields);
  if (--budget.left > 0 && cause !== undefined) failure.cause = inner(cause);
  if (budget.left > 0 && name === 'AggregateError' && Array.isArray(errors))
    failure.errors = errors.slice(0, budget.left).map(inner);
  return failure;
}

/** A peer may send anything in a failure's place, even one that is its own cause. */
export function fromFailure(given: unknown, budget = { left: MAX_ERRORS }): unknown {
  const { name, message, stack, code, cause, errors, fields, value } = Object(given);
  if (typeof message !== 'string') return value;
  const inner = (failure: unknown): unknown => fromFailure(failure, budget);
  const goesOn = --budget.left > 0;
  const options = cause && goesOn ? { cause: inner(cause) } : {};
  const [Kind = Error] = [TypeError, RangeError, SyntaxError].filter((kind) => kind.name === name);
  const error = Array.isArray(errors)
    ? new AggregateError(errors.slice(0, Math.max(budget.left, 0)).map(inner), message, options)
    : new Kind(message, options);
  return Object.assign(
    error,
    Object.fromEntries(plainFields(Object(fields))),
    { name, stack },
    code === undefined ? {} : { code },
  );
}
