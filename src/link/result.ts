// Sends the result of a command. A handler may return a stream although the command came from `send`, and nobody across
// the link can read such a stream.

import { closeQuietly, isNodeStream, isReadableStream, isStream, openSource } from '../bus/source.js';
import { isObject } from '../wire/checks.js';

/** An iterable may have data as well, as a page of search results has. That data crosses as any other result does. */
const hasData = (result: object): boolean =>
  'toJSON' in result || Object.entries(result).some(([, value]) => typeof value !== 'function');

/** Whether a result is a stream of which nothing useful would arrive. A `ReadableStream` can arrive, by `transfer`. */
const isOnlyStream = (result: object): boolean =>
  isStream(result) && !isReadableStream(result) && (isNodeStream(result) || !hasData(result));

/** Calls `send`, or else `fail` with the error that says why the result can't be sent. */
export function sendResult(name: string, result: unknown, send: () => void, fail: (error: unknown) => void): void {
  let error: unknown;
  try {
    if (!isObject(result) || !isOnlyStream(result)) return send();
  } catch (thrown) {
    error = thrown;
  }
  if (!isStream(result)) return fail(error);
  void closeQuietly(() => openSource(result));
  fail(new TypeError(`The handler of "${name}" answers in pieces: call iterate, not send`));
}
