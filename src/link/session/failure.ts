// Sends what was thrown, as the error of a command or the reason of its abort.

import { toFailure } from '../wire/failures.js';
import type { Abort, Rejection } from '../wire/messages.js';
import { attempt, type Context } from './carrier.js';
import type { Letter } from './outbox.js';

/** What sends the messages about a command that is in flight. */
export interface FollowUps {
  context: Pick<Context, 'report'>;
  sendFollowUp(letter: Letter): void;
}

type Head = Omit<Rejection, 'failure'> | Omit<Abort, 'failure'>;

/** If `thrown` can't be sent even without a cause or a returned payload, the error that says so goes in its place. */
export function sendFailure(outbox: FollowUps, head: Head, thrown: unknown, moved?: object[]): void {
  const { kind, from, to, call, name } = head;
  const sendBare = (value: unknown): void =>
    outbox.sendFollowUp({ message: { kind, from, to, call, name, failure: toFailure(value, true) }, name });
  try {
    outbox.sendFollowUp({ message: { ...head, failure: toFailure(thrown) }, name, moved });
  } catch {
    try {
      sendBare(thrown);
    } catch (error) {
      attempt(outbox.context, () => sendBare(error));
    }
  }
}
