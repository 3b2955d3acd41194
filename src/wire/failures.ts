// Turns errors into plain data that a link can send, and back into errors.

import { plainIssues } from './issues.js';
import type { Failure } from './protocol.js';

/** The most errors that one frame describes, counting causes and the `errors` of an `AggregateError`. */
const MAX_ERRORS = 100;

export const kindOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

/** `instanceof` alone won't do, because an error from another realm is not an instance of this realm's `Error`. */
const isError = (value: unknown): value is AggregateError & { code?: string; issues?: unknown } =>
  value instanceof Error || /^(Error|DOMException)$/.test(kindOf(value));

/** The fields that hold a string, number or boolean. Other fields stay behind, as they may hold a whole request. */
const plainFields = (holder: object): [string, unknown][] =>
  Object.entries(holder).filter(
    ([key, value]) => /^(string|number|boolean)$/.test(typeof value) && !/^(name|message|stack|code)$/.test(key),
  );

/**
 * Turns a thrown value into data. With `dropsValues`, any cause that is not an error is left out. That is for a second
 * try, after a cause couldn't be sent.
 */
export function toFailure(thrown: unknown, dropsValues?: boolean): Failure {
  let errorsLeft = MAX_ERRORS;

  function convert(value: unknown): Failure {
    if (!isError(value)) return { value: dropsValues ? undefined : value };
    errorsLeft--;
    const { name, message, stack, code, cause, errors, issues } = value;
    const failure: Failure = { name, message, stack, code };
    const fields = plainFields(value);
    if (fields.length) failure.fields = Object.fromEntries(fields);
    // Only a `BusError` keeps its issues, because those of a schema's own error may contain the checked input.
    if (name === 'BusError' && Array.isArray(issues)) failure.issues = plainIssues(issues);
    if (errorsLeft > 0 && cause !== undefined) failure.cause = convert(cause);
    if (errorsLeft > 0 && name === 'AggregateError' && Array.isArray(errors))
      failure.errors = errors.slice(0, errorsLeft).map(convert);
    return failure;
  }

  return isError(thrown) ? convert(thrown) : { value: thrown };
}

/** Turns a failure back into what was thrown. A peer may send anything here, even a failure that is its own cause. */
export function fromFailure(failure: unknown): unknown {
  let errorsLeft = MAX_ERRORS;

  function convert(given: unknown): unknown {
    const { name, message, stack, code, cause, errors, fields, issues, value } = Object(given);
    if (typeof message !== 'string') return value;
    errorsLeft--;
    const options = cause && errorsLeft > 0 ? { cause: convert(cause) } : {};
    const [Kind = Error] = [TypeError, RangeError, SyntaxError].filter((kind) => kind.name === name);
    const error = Array.isArray(errors)
      ? new AggregateError(errors.slice(0, Math.max(errorsLeft, 0)).map(convert), message, options)
      : new Kind(message, options);
    Object.assign(error, Object.fromEntries(plainFields(Object(fields))), { name, stack });
    if (name === 'BusError' && Array.isArray(issues)) Object.assign(error, { issues: plainIssues(issues) });
    return code === undefined ? error : Object.assign(error, { code });
  }

  return convert(failure);
}
