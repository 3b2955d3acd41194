// A message on its way out of a link.

import type { Message } from '../wire/messages.js';
import type { Snapshot } from './member.js';
import type { Reporter } from './report.js';

/** A message, and what a link needs to know to send it. */
export interface Letter {
  message: Message;
  /** The event or command that the message is about. Its name is needed for `transfer` and for errors. */
  name: string;
  /** The user's values in the message. The `transfer` option may pick objects from them. */
  values?: unknown[];
  /** The objects to transfer, if they are known already. */
  moved?: object[];
}

/** What sends the messages about a command that is in flight. */
export interface FollowUps {
  report: Reporter;
  sendFollowUp(letter: Letter): void;
}

/** What a link needs to know of the way in which its messages travel. */
export interface Medium {
  /** The label of a link that was given none. */
  label: string;
  /** Returns a copy of the value as it would arrive, and the objects in that copy that are to be transferred. */
  copy<Value>(value: Value, moved: object[]): Snapshot<Value>;
  isJson?: boolean;
  /** Returns the objects to transfer, among the user's own values in a message. */
  toMove?(name: string, values: unknown[]): object[] | undefined;
  concurrency?: number;
}
