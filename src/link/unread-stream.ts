// Deals with a stream that a handler returns although the command came from `send`. Nobody across the link can read
// such a stream.

import { closeQuietly, isNodeStream, isReadableStream, isStream, openSource } from '../bus/source.js';

/** An iterable may have data as well, as a page of search results has. That data crosses as any other result does. */
const hasData = (result: object): boolean =>
  'toJSON' in result || Object.entries(result).some(([, value]) => typeof value !== 'function');

/** Whether a result is a stream of which nothing useful would arrive. A `ReadableStream` can arrive, by `transfer`. */
export const isOnlyStream = (result: object): boolean =>
  isStream(result) && !isReadableStream(result) && (isNodeStream(result) || !hasData(result));

/** Closes the stream, and gives the error for the sender. */
export function refuseStream(name: string, stream: unknown): Error {
  void closeQuietly(() => openSource(stream));
  return new TypeError(`The handler of "${name}" answers in pieces: call iterate, not send`);
}
