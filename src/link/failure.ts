// Sends what was thrown, as the error of a command or the reason of its abort.

import { messageOf } from '../wire/errors.js';
import { toFailure } from '../wire/failures.js';
import type { Abort, Rejection } from '../wire/messages.js';
import type { Failure } from '../wire/protocol.js';
import type { FollowUps } from './letter.js';
import { attempt } from './report.js';

type Head = Omit<Rejection, 'failure'> | Omit<Abort, 'failure'>;

/**
 * Sends what was thrown. If that fails, it tries again without the returned payload, and without any cause that is not
 * an error. If that fails too, it sends the error that says why.
 */
export function sendFailure(outbox: FollowUps, head: Head, thrown: unknown, moved?: object[]): void {
  const { kind, from, to, call, name } = head;
  const sendBare = (failure: Failure): void =>
    outbox.sendFollowUp({ message: { kind, from, to, call, name, failure }, name });
  try {
    outbox.sendFollowUp({ message: { ...head, failure: toFailure(thrown) }, name, moved });
  } catch {
    try {
      sendBare(toFailure(thrown, true));
    } catch (error) {
      // Only the message is sent. With its stack and its cause, this error might also be too large for a server.
      attempt(outbox, () => sendBare({ name: 'Error', message: messageOf(error) }));
    }
  }
}
