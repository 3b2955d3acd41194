// What a check has found wrong with a value, as plain data.

import type { Issue } from '../../bus/error.js';

/** A megabyte of wrong items would otherwise be answered with many megabytes of issues. */
const MAX_ISSUES = 100;

/** A step of a path may be an object that also holds the input, as in Valibot. */
function keyOf(step: unknown): string | number {
  const { key = step } = Object(step);
  return typeof key === 'number' ? key : String(key);
}

/** Keeps only the message and the path of each issue, whether a schema or a peer has made the list. */
export function plainIssues(issues: readonly unknown[]): Issue[] {
  return issues.slice(0, MAX_ISSUES).map((issue) => {
    const { message, path } = Object(issue);
    return { message: String(message), path: Array.isArray(path) ? path.map(keyOf) : [] };
  });
}
