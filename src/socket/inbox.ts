// Unpacks a server's batches and pieces, and passes on the frames in order.

import { readMessage } from '../wire/frames.js';
import { parse } from '../wire/json.js';
import type { Message, Piece } from '../wire/messages.js';

/**
 * A result, or a decision on a room, settles a promise, so the code that awaits it goes on only in a microtask. The
 * frames right behind it wait for this many microtasks, or a later event would overtake the result. A timer would be
 * exact, but a hidden tab's timers are throttled.
 */
const MICROTASKS_AFTER_RESULT = 50;

const isResult = (message: Message | undefined): boolean =>
  message?.kind === 'result' || message?.kind === 'error' || message?.kind === 'decision';

export class Inbox {
  /** The frames that have come and are not passed on yet, the next one last. */
  private frames: unknown[] = [];
  /** Frames are being passed on, or wait behind a result. */
  private isBusy = false;
  /** A result has been passed on, and no microtask has run since. `ws` may give several messages in one task. */
  private hasSettled = false;
  private pieces = '';

  /** `take` is called without a `message` for data that is not a well-formed frame. It must not throw. */
  constructor(private readonly take: (message: Message | undefined, data: unknown) => void) {}

  add(text: string): void {
    this.frames.unshift(parse(text));
    if (!this.isBusy) this.passOn(true);
  }

  /** Passes on all that waits, because the connection has ended. */
  flush(): void {
    this.passOn(false);
  }

  private passOn(mayPause: boolean): void {
    this.isBusy = true;
    while (this.frames.length > 0) {
      const data = this.frames[this.frames.length - 1];
      const message = readMessage(data);
      if (mayPause && this.hasSettled && !isResult(message)) return void this.pause();
      this.frames.pop();
      if (isResult(message)) this.noteResult();
      if (message?.kind === 'batch') this.frames = this.frames.concat(message.frames.reverse());
      else if (message?.kind === 'piece') this.addPiece(message);
      else this.take(message, data);
    }
    this.isBusy = false;
  }

  private noteResult(): void {
    if (this.hasSettled) return;
    this.hasSettled = true;
    void Promise.resolve().then(() => (this.hasSettled = false));
  }

  private async pause(): Promise<void> {
    for (let count = 0; count < MICROTASKS_AFTER_RESULT; count++) await undefined;
    this.passOn(true);
  }

  private addPiece({ text, isLast }: Piece): void {
    this.pieces += text;
    if (!isLast) return;
    this.frames.push(parse(this.pieces));
    this.pieces = '';
  }
}
