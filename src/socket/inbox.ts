// Unpacks a server's batches and pieces, and passes on the frames in order.

import { FIRST_FIELD, kindIn, type Frame } from '../wire/frames.js';
import { parse } from '../wire/json.js';

/**
 * A result, or a decision on a room, settles a promise, so the code that awaits it goes on only in a microtask. The
 * frames right behind it wait for this many microtasks, or a later event would overtake the result. A timer would be
 * exact, but a hidden tab's timers are throttled.
 */
const MICROTASKS_AFTER_RESULT = 50;

/** `add` takes a message of the socket. `flush` passes on all that waits, because the connection has ended. */
export type Inbox = [add: (text: string) => void, flush: () => void];

/** `take` also gets the data that is no frame. It must not throw. */
export function createInbox(take: (data: unknown) => void): Inbox {
  /** The frames that have come and are not passed on yet, the next one last. */
  let frames: unknown[] = [];
  /** Frames are being passed on, or wait behind a result. */
  let isBusy = false;
  /** A result has been passed on, and no microtask has run since. `ws` may give several messages in one task. */
  let hasSettled = false;
  let pieces = '';

  function add(text: string): void {
    frames.unshift(parse(text));
    if (!isBusy) passOn(true);
  }

  function passOn(mayPause?: boolean): void {
    isBusy = true;
    while (frames.length > 0) {
      const kind = kindIn(frames[frames.length - 1]);
      const isResult = kind === 'result' || kind === 'error' || kind === 'decision';
      if (mayPause && hasSettled && !isResult) return void pause();
      const frame = frames.pop() as Frame;
      if (isResult && !hasSettled) void noteResult();
      if (kind === 'batch') addBatch(frame[FIRST_FIELD]);
      else if (kind === 'piece') addPiece(frame);
      else take(frame);
    }
    isBusy = false;
  }

  async function noteResult(): Promise<void> {
    hasSettled = true;
    await undefined;
    hasSettled = false;
  }

  async function pause(): Promise<void> {
    for (let count = 0; count < MICROTASKS_AFTER_RESULT; count++) await undefined;
    passOn(true);
  }

  function addBatch(batch: unknown): void {
    if (Array.isArray(batch)) frames = frames.concat(batch.reverse());
  }

  function addPiece([, , , , text, isLast]: Frame): void {
    if (typeof text !== 'string') return;
    pieces += text;
    if (!isLast) return;
    frames.push(parse(pieces));
    pieces = '';
  }

  return [add, passOn];
}
