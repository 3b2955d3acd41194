// What a check has found wrong with a value, as plain data.

import type { Issue } from '../bus/error.js';

/**
 * Without these limits, a megabyte of invalid items, or one key of that size, could get an answer of hundreds of
 * megabytes.
 */
const MAX_ISSUES = 100;
const MAX_STEPS = 32;
const MAX_KEY_LENGTH = 100;
const MAX_MESSAGE_LENGTH = 1000;

/** A step of a path may be an object that also holds the input, as in Valibot. */
function keyOf(step: unknown): string | number {
  const { key = step } = Object(step);
  return typeof key === 'number' ? key : String(key).slice(0, MAX_KEY_LENGTH);
}

/** Keeps only the message and the path of each issue, whether a schema or a peer has made the list. */
export function plainIssues(issues: readonly unknown[]): Issue[] {
  return issues.slice(0, MAX_ISSUES).map((issue) => {
    const { message, path } = Object(issue);
    const steps = Array.isArray(path) ? path.slice(0, MAX_STEPS) : [];
    return { message: String(message).slice(0, MAX_MESSAGE_LENGTH), path: steps.map(keyOf) };
  });
}
