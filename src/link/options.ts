// What every kind of link takes and returns.

import { checkHandler, checkName, checkSignal, expected } from '../core/checks.js';
import type { AnyEvents, PatternOf } from '../core/event-map.js';
import { createReporter, type Reporter } from './report.js';
import type { LinkStatus } from './status.js';

/** The options that every link takes, direct or full. */
export interface BaseOptions<Events = AnyEvents> {
  /** The names and patterns of the events and commands that this link may send to the other side. Default: none. */
  outgoing?: readonly PatternOf<Events>[];
  /** The names and patterns of the events and commands that this link accepts from the other side. Default: none. */
  incoming?: readonly PatternOf<Events>[];
  /** The name by which error messages and the inspector refer to this link. */
  label?: string;
  /** Called each time that the link's `status` changes. If the link has lost the other side, `cause` says why. */
  onStatus?: (status: LinkStatus, cause?: unknown) => void;
  /** Receives the errors that have no caller to be thrown to. Default: `console.error`. */
  onError?: (error: unknown) => void;
  /** The link closes when this signal aborts. */
  signal?: AbortSignal;
}

/** A link between a bus and another side, such as a worker or a server. Use it to watch the link, or to close it. */
export interface Link {
  /** Resolves when the other side first answers. Rejects with `CLOSED` if the link closes before that. */
  ready: Promise<void>;
  /**
   * Closes the link. Commands that the link has sent and that have no answer yet reject with `CLOSED`, and the link
   * removes all its listeners and timers.
   *
   * A worker, a port or a NATS connection that you passed in stays open. If you gave `link` a function that makes the
   * endpoint, the link closes that endpoint too, unless it is a window. A link of `linkSocket` or `acceptSocket` closes
   * its socket.
   */
  close(): void;
  /**
   * `'open'` while the link is connected to the other side, `'waiting'` while it isn't, and `'closed'` once the link
   * has ended for good.
   */
  readonly status: LinkStatus;
  /** The name by which error messages and the inspector refer to this link: the `label` option, or a default. */
  readonly label: string;
}

/**
 * Returns the objects in a message, such as `ArrayBuffer`s, that a link is to transfer to the other side instead of
 * copying them. It is called with the name of the event or command, and with the values that are being sent.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the arguments of whichever event it is
export type Transfer = (name: string, args: any[]) => readonly unknown[] | undefined;

/** Checks the option `outgoing` or `incoming`, and returns a copy of it. */
function readList(option: string, patterns: readonly string[] = []): string[] {
  if (!Array.isArray(patterns)) throw expected(`${option} to be an array of names and patterns`, patterns);
  for (const pattern of patterns) checkName(pattern);
  return [...patterns];
}

/** The options of every link, in the form in which a link uses them. */
export interface BaseSettings {
  outgoing: string[];
  incoming: string[];
  report: Reporter;
}

export function readBaseOptions(options: BaseOptions): BaseSettings {
  if (options === null) throw expected('the options to be an object', options);
  const { onStatus, onError, signal } = options;
  const outgoing = readList('outgoing', options.outgoing);
  const incoming = readList('incoming', options.incoming);
  if (onStatus) checkHandler(onStatus, 'onStatus');
  checkSignal(signal);
  return { outgoing, incoming, report: createReporter(onError) };
}
