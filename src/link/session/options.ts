// What every kind of link takes and returns.

import { checkHandler, checkName, checkSignal, expected } from '../../core/checks.js';
import type { AnyEvents, PatternOf } from '../../core/event-map.js';
import type { LinkStatus } from './status.js';
import { Validator, type Check } from './validate.js';

/** Options of every kind of link. With an event map, `satisfies` checks the two lists against it. */
export interface CommonLinkOptions<Events = AnyEvents> {
  /** The names and patterns of the events and commands that may leave. Default: none. */
  outgoing?: readonly PatternOf<Events>[];
  /** The names and patterns of the events and commands that may come in. Default: none. */
  incoming?: readonly PatternOf<Events>[];
  /** Checks what comes in, by name or pattern. Each check that matches runs, and its result replaces the value. */
  validate?: { readonly [Name in PatternOf<Events>]?: Check };
  /** Names the link in errors and in the inspector. */
  label?: string;
  /** Hears each change of the link's status, and why, if it lost a peer. */
  onStatus?: (status: LinkStatus, cause?: unknown) => void;
  /** Receives the errors that have no caller to be thrown to. Default: `console.error`. */
  onError?: (error: unknown) => void;
  /** Closes the link when aborted. */
  signal?: AbortSignal;
}

/** A link that has been started. */
export interface Link {
  /** Resolves when the other side has answered. Rejects with `CLOSED` if the link is closed first. */
  ready: Promise<void>;
  /** Rejects the commands in flight and removes every listener and timer. An endpoint stays open unless the link owns it. */
  close(): void;
  /** Whether it has a peer now. */
  readonly status: LinkStatus;
  /** What errors and the inspector call it. */
  readonly label: string;
}

/** Lists what to move instead of copying. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the arguments of whichever event it is
export type Transfer = (name: string, args: any[]) => readonly unknown[] | undefined;

/** A checked copy of `outgoing` or `incoming`. */
function readList(option: string, patterns: readonly string[] = []): string[] {
  if (!Array.isArray(patterns)) throw expected(`${option} to be an array of names and patterns`, patterns);
  for (const pattern of patterns) checkName(pattern);
  return [...patterns];
}

export function createReporter(onError: CommonLinkOptions['onError']): (error: unknown) => void {
  return (error) => {
    try {
      (onError ?? console.error)(error);
    } catch (failure) {
      console.error(failure);
    }
  };
}

/** The options of every kind of link, in the form in which a link uses them. */
export interface Settings {
  outgoing: string[];
  incoming: string[];
  validator: Validator | undefined;
  /** Gives an error to the link's `onError`. */
  report: (error: unknown) => void;
}

/** Checks the options. `peer` is for the checks of `validate`. */
export function readOptions(options: CommonLinkOptions, peer?: unknown): Settings {
  const { validate, onStatus, onError, signal } = options;
  const outgoing = readList('outgoing', options.outgoing);
  const incoming = readList('incoming', options.incoming);
  if (onStatus) checkHandler(onStatus, 'onStatus');
  checkSignal(signal);
  const validator = validate === undefined ? undefined : new Validator(validate, peer);
  return { outgoing, incoming, validator, report: createReporter(onError) };
}
