// What `inspect` tells.

import type { BusErrorCode } from '../bus/error.js';
import type { LinkStatus } from '../link/session/status.js';

/** What every record has. */
export interface BaseRecord<Kind extends string> {
  /** Rises in the order in which things began. */
  id: number;
  /** What it is about. */
  kind: Kind;
  /** The name as the inspected bus knows it, or for a status the link's label. */
  name: string;
  /** When it began, as `Date.now()` tells it. */
  time: number;
}

/** An event that has ended. Its record comes after those of the events that it caused. */
export interface EventRecord extends BaseRecord<'event'> {
  /** Its arguments. */
  args: unknown[];
  /** How many handlers ran, also on parents and through pipes. */
  handlers: number;
  /** Milliseconds. */
  duration: number;
  /** The `id` of the event whose handler triggered it. */
  cause?: number;
  /** The label of the link that it came by. */
  from?: string;
  /** Whether it set a retained value, whose holders count as no handlers. */
  isRetained: boolean;
  /** The labels of the links that it left by. */
  sentTo: string[];
  /** Those of the links whose `outgoing` kept it back. */
  keptFrom: string[];
  /** What its handlers, subscribers and links threw. It is missing if none did. */
  errors?: unknown[];
}

/** A command that has settled. */
export interface CommandRecord extends BaseRecord<'command'> {
  /** What it was sent with. */
  payload: unknown;
  /** How it settled. */
  outcome: 'ok' | 'error' | 'aborted' | BusErrorCode;
  /** Its result, its error, or the reason of its abort. */
  value: unknown;
  /** Milliseconds. */
  duration: number;
  /** The `id` of the event whose handler sent it. */
  cause?: number;
  /** The label of the link that it came by. */
  from?: string;
  /** `'local'`, or the label of the link that took it. It is missing if nothing did. */
  where?: string;
  /** For a command of `iterate`, how many items came. It is missing for one of `send`. */
  items?: number;
}

/** An event or a command that arrived, and that `incoming` refused, or an event that `validate` refused. */
export interface BlockedRecord extends BaseRecord<'blocked'> {
  /** Which of the two it was. */
  what: 'event' | 'command';
  /** Its arguments, or its payload alone. */
  args: unknown[];
  /** The label of the link that it came by. */
  from: string;
  /** Why `validate` refused it. It is missing if `incoming` did. */
  error?: unknown;
}

/** A link's change of status. */
export interface StatusRecord extends BaseRecord<'status'> {
  /** What it is now. */
  status: LinkStatus;
  /** Why, if it lost a peer. */
  cause?: unknown;
}

/** A likely mistake, or a handler's promise that has rejected. */
export interface WarningRecord extends BaseRecord<'warning'> {
  /** What looks wrong, and what to do. */
  message: string;
  /** What a handler's promise rejected with. */
  error?: unknown;
  /** The `id` of that handler's event. */
  cause?: number;
}

/** Any record; `kind` tells which. */
export type InspectRecord = EventRecord | CommandRecord | BlockedRecord | StatusRecord | WarningRecord;
