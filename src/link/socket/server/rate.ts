// Counts a client's messages in each second. What the server has made it send doesn't count.

/** A question for a retained value is answered by a `value` and a `searched`, and a `beat` announces a long value. */
const FRAMES_IN_ANSWER = 3;

export class Rate {
  private secondBegan = 0;
  private messages = 0;
  /** A `has` comes with a `want`, and a `beat` with a long message. These two kinds have a second allowance of the same size. */
  private companions = 0;
  private answersOwed = 0;
  private beatsOwed = 0;
  private readsOwed = 0;

  constructor(private readonly limit: number) {}

  /** A client can owe two answers for each of its values, but can't save up more by leaving questions unanswered. */
  expectAnswer(names: number): void {
    this.answersOwed = Math.min(this.answersOwed + FRAMES_IN_ANSWER, 2 * names * FRAMES_IN_ANSWER);
  }

  expectBeat(): void {
    this.beatsOwed++;
  }

  /** Called for each item of a stream. A client can't save up more than `most`, the items that it could have unread. */
  expectRead(most: number): void {
    this.readsOwed = Math.min(this.readsOwed + 1, most);
  }

  /** Counts a message, and says whether it is within the limit. */
  admit(kind: string | undefined): boolean {
    if (kind === 'beat' && this.beatsOwed > 0) this.beatsOwed--;
    else if (kind === 'read' && this.readsOwed > 0) this.readsOwed--;
    else if ((kind === 'value' || kind === 'searched' || kind === 'beat') && this.answersOwed > 0) this.answersOwed--;
    else return this.count(kind === 'has' || kind === 'beat' ? 'companions' : 'messages');
    return true;
  }

  private count(what: 'messages' | 'companions'): boolean {
    const now = Date.now();
    if (now - this.secondBegan >= 1000 || now < this.secondBegan) {
      this.secondBegan = now;
      this.messages = 0;
      this.companions = 0;
    }
    this[what]++;
    return this[what] <= this.limit;
  }
}
