// What `link` and `linkNats` both take and return.

import { checkName, expected } from '../core/checks.js';
import { isPattern } from '../core/patterns.js';
import { add, createRegistry, match } from '../core/registry.js';

/** Options of every kind of link. */
export interface CommonOptions {
  /** The names and patterns of the events and commands that may leave. Default: none. */
  outgoing?: readonly string[];
  /** The names and patterns of the events and commands that may come in. Default: none. */
  incoming?: readonly string[];
  /** Receives the errors that have no caller to be thrown to. Default: `console.error`. */
  onError?: (error: unknown) => void;
  /** Closes the link when aborted. */
  signal?: AbortSignal;
}

/** A link that has been started. */
export interface Link {
  /** Resolves when the other side has answered. Rejects with `CLOSED` if the link is closed first. */
  ready: Promise<void>;
  /** Rejects the commands in flight and removes every listener and timer. The endpoint stays open. */
  close(): void;
}

/** A function that says whether a name matches any of `patterns`. */
export function createFilter(option: string, patterns: readonly string[] = []): (name: string) => boolean {
  if (!Array.isArray(patterns)) throw expected(`${option} to be an array of names and patterns`, patterns);
  const registry = createRegistry<{ isPattern: boolean }>();
  for (const pattern of patterns) {
    checkName(pattern);
    add(registry, pattern, isPattern, { isPattern: isPattern(pattern) });
  }
  return (name) => match(registry, name).length > 0;
}

export function createReporter(onError: CommonOptions['onError']): (error: unknown) => void {
  return (error) => {
    try {
      (onError ?? console.error)(error);
    } catch (failure) {
      console.error(failure);
    }
  };
}
