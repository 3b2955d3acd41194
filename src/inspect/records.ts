// The records that `inspect` gives to its callback.

import type { BusErrorCode } from '../bus/error.js';
import type { LinkStatus } from '../link/status.js';

/** The fields that every record of `inspect` has. */
export interface BaseRecord<Kind extends string> {
  /** The record's number. The numbers rise in the order in which the recorded things began. */
  id: number;
  /** What kind of thing the record is about, such as `'event'` or `'command'`. */
  kind: Kind;
  /** The name of the event or command, as it is on the inspected bus. In a status record, this is the link's label. */
  name: string;
  /** When the recorded thing began, as a value of `Date.now()`. */
  time: number;
}

/** The record of an event that has ended. It comes after the records of the events that this event caused. */
export interface EventRecord extends BaseRecord<'event'> {
  /** The event's arguments. */
  args: unknown[];
  /** How many handlers ran, including those on parent buses and on buses that the event was piped to. */
  handlers: number;
  /** How long the event took, in milliseconds. */
  duration: number;
  /** The `id` of the event whose handler triggered this event. */
  cause?: number;
  /** The label of the link that brought the event, if a link did. */
  from?: string;
  /** Whether the event set a value that `retain` or `persist` keeps. Keeping the value doesn't count in `handlers`. */
  isRetained: boolean;
  /** The labels of the links that the event was sent over. */
  sentTo: string[];
  /** The labels of the links that didn't send the event, because their `outgoing` doesn't match its name. */
  keptFrom: string[];
  /**
   * The errors that the event's handlers, a retained value's subscribers and links threw. It is missing if none threw.
   */
  errors?: unknown[];
}

/** The record of a command that has settled. */
export interface CommandRecord extends BaseRecord<'command'> {
  /** The payload that the command was sent with. */
  payload: unknown;
  /** How the command settled: `'ok'`, `'error'`, `'aborted'`, or the code of a `BusError`. */
  outcome: 'ok' | 'error' | 'aborted' | BusErrorCode;
  /** The command's result, its error, or the reason why it was aborted. */
  value: unknown;
  /** How long the command took, in milliseconds. */
  duration: number;
  /** The `id` of the event whose handler sent the command. */
  cause?: number;
  /** The label of the link that brought the command, if a link did. */
  from?: string;
  /** Where the command ran: `'local'`, or the label of the link that took it. It is missing if nothing took it. */
  where?: string;
  /**
   * How many items arrived, if the command was run by `iterate`. It is missing for a command that was run by `send`.
   */
  items?: number;
}

/**
 * The record of a message that arrived on a link and was refused. It is an event or a command that the link's
 * `incoming` doesn't allow, or an event that the link's `validate` refused.
 */
export interface BlockedRecord extends BaseRecord<'blocked'> {
  /** Whether the refused message was an event or a command. */
  what: 'event' | 'command';
  /** The event's arguments, or an array that holds only the command's payload. */
  args: unknown[];
  /** The label of the link that the message arrived on. */
  from: string;
  /** Why `validate` refused the message. It is missing if `incoming` refused the message. */
  error?: unknown;
}

/** The record of a change in a link's status. */
export interface StatusRecord extends BaseRecord<'status'> {
  /** The link's new status. */
  status: LinkStatus;
  /** The reason for the change, if the link lost a peer. */
  cause?: unknown;
}

/** The record of a likely mistake, or of a promise that a handler returned and that has rejected. */
export interface WarningRecord extends BaseRecord<'warning'> {
  /** What looks wrong, and what to do. */
  message: string;
  /** What a handler's promise rejected with. */
  error?: unknown;
  /** If a handler's promise rejected, this is the `id` of the event that the handler ran for. */
  cause?: number;
}

/** Any record that `inspect` gives to its callback. Check `kind` to find out which type it is. */
export type InspectRecord = EventRecord | CommandRecord | BlockedRecord | StatusRecord | WarningRecord;
