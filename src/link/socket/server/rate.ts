// Counts a client's messages in each second. What the server has made it send doesn't count.

/** A question for a retained value is answered by a `value` and a `searched`. */
const FRAMES_IN_ANSWER = 2;

export class Rate {
  private secondBegan = 0;
  private messages = 0;
  /** A `has` goes along with a `want`, and a `beat` with a long message. Counting those apart makes each pair count once. */
  private asides = 0;
  private answersOwed = 0;
  private beatsOwed = 0;

  constructor(private readonly limit: number) {}

  expectAnswer(): void {
    this.answersOwed += FRAMES_IN_ANSWER;
  }

  expectBeat(): void {
    this.beatsOwed++;
  }

  /** Counts a message, and says whether it is within the limit. */
  admit(kind: string | undefined): boolean {
    if (kind === 'beat' && this.beatsOwed > 0) this.beatsOwed--;
    else if ((kind === 'value' || kind === 'searched') && this.answersOwed > 0) this.answersOwed--;
    else return this.count(kind === 'has' || kind === 'beat' ? 'asides' : 'messages');
    return true;
  }

  private count(what: 'messages' | 'asides'): boolean {
    const now = Date.now();
    if (now - this.secondBegan >= 1000 || now < this.secondBegan) {
      this.secondBegan = now;
      this.messages = 0;
      this.asides = 0;
    }
    this[what]++;
    return this[what] <= this.limit;
  }
}
