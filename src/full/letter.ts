// A message on its way out of a link.

import { sendThrown } from '../link/failure.js';
import type { Reporter } from '../link/report.js';
import type { Abort, Message, Rejection } from '../wire/messages.js';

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

type Head = Omit<Rejection, 'failure'> | Omit<Abort, 'failure'>;

/** Sends what was thrown. If that fails, a returned payload is left out. */
export function sendFailure(outbox: FollowUps, head: Head, thrown: unknown, moved?: object[]): void {
  const { kind, from, to, call, name } = head;
  sendThrown(outbox, thrown, (failure, isFirstTry) => {
    if (isFirstTry) outbox.sendFollowUp({ message: { ...head, failure }, name, moved });
    else outbox.sendFollowUp({ message: { kind, from, to, call, name, failure }, name });
  });
}
