// Sends what was thrown, as the error of a command or the reason of its abort.

import { messageOf } from '../wire/errors.js';
import { toFailure } from '../wire/failures.js';
import type { Failure } from '../wire/protocol.js';
import { attempt, type Reporter } from './report.js';

/**
 * Gives `send` what was thrown, as data. If `send` throws, this tries again without any cause that is not an error, and
 * `send` leaves out what else it can. If that fails too, this sends the error that says why.
 */
export function sendThrown(
  link: { report: Reporter },
  thrown: unknown,
  send: (failure: Failure, isFirstTry?: true) => void,
): void {
  try {
    send(toFailure(thrown), true);
  } catch {
    try {
      send(toFailure(thrown, true));
    } catch (error) {
      // Only the message is sent. With its stack and its cause, this error might also be too large for a server.
      attempt(link, () => send({ name: 'Error', message: messageOf(error) }));
    }
  }
}
