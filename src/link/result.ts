// Sends the result of a command. A handler may return a stream although the command came from `send`, and nobody across
// the link can read such a stream.

import { closeQuietly, isNodeStream, isReadableStream, isStream, openSource } from '../bus/source.js';
import { isObject } from '../wire/fields.js';
import type { Result } from '../wire/messages.js';
import { sendFailure } from './failure.js';
import type { FollowUps } from './letter.js';

/** An iterable may have data as well, as a page of search results has. That data crosses as any other result does. */
const hasData = (result: object): boolean =>
  'toJSON' in result || Object.entries(result).some(([, value]) => typeof value !== 'function');

/** Whether a result is a stream of which nothing useful would arrive. A `ReadableStream` can arrive, by `transfer`. */
const isOnlyStream = (result: object): boolean =>
  isStream(result) && !isReadableStream(result) && (isNodeStream(result) || !hasData(result));

/** Closes the stream, and gives the error for the sender. */
function refuseStream(name: string, stream: unknown): Error {
  void closeQuietly(() => openSource(stream));
  return new TypeError(`The handler of "${name}" answers in pieces: call iterate, not send`);
}

/** Sends a result, or else the error that says why it can't be sent. */
export function sendResult(outbox: FollowUps, message: Result, name: string): void {
  const { value } = message;
  const fail = (error?: unknown): void =>
    sendFailure(outbox, { ...message, kind: 'error', name }, isStream(value) ? refuseStream(name, value) : error);
  try {
    if (isObject(value) && isOnlyStream(value)) fail();
    else outbox.sendFollowUp({ message, name, values: isObject(value) ? [value] : undefined });
  } catch (error) {
    fail(error);
  }
}
