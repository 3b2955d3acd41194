// The types of eve's surface.

import type { AnyFunction } from '../../core/event-map.js';
import type { Name, Names } from './names.js';

/** What the handlers of one event returned. */
export interface Results extends Array<unknown> {
  /** The first result that is not `undefined`. */
  firstDefined(): unknown;
  /** The last result that is not `undefined`. */
  lastDefined(): unknown;
}

/** Sets the z-index of the subscription: negative ones run first, and lower ones before higher. */
export type SetZIndex = (zIndex: number) => void;

export interface Eve {
  /** Triggers an event, with `scope` as the handlers' `this`. */
  (name: Name, scope?: unknown, ...args: unknown[]): Results;
  /** Subscribes to names, and to the longer names that begin with them. `*` is any one segment. */
  on(names: Names, handler: AnyFunction): SetZIndex;
  /** As `on`, for one event. */
  once(names: Names, handler: AnyFunction): SetZIndex;
  /** Removes `handler`, or every handler, from the names and those below them; with no name, everything. */
  off(names?: Names, handler?: AnyFunction): void;
  /** Another word for `off`. */
  unbind(names?: Names, handler?: AnyFunction): void;
  /** The handlers that `name` would run. */
  listeners(name: Name): AnyFunction[];
  /** Makes each of these characters a separator; with none, `.` and `/` again. */
  separator(characters?: string): void;
  /** A function that triggers `name` with `preset` and then its own arguments. */
  f(name: Name, ...preset: unknown[]): (...args: unknown[]) => void;
  /** Inside a handler, keeps the event from the later handlers. */
  stop(): void;
  /** The name of the current event. */
  nt(): string | undefined;
  /** Whether the current event's name contains `subname` as whole segments. */
  nt(subname: string): boolean;
  /** The segments of the current event's name. */
  nts(): string[];
  /** The release of eve that this stands in for. Call it, or use it as a string. */
  version: string & (() => string);
}
