// How long a link waits before it makes its next endpoint.

/**
 * Each pause lasts between half of a limit and all of it. The limit starts at `FIRST_LIMIT_MS`, and doubles after each
 * pause until it reaches `LONGEST_LIMIT_MS`.
 */
const FIRST_LIMIT_MS = 200;
const LONGEST_LIMIT_MS = 10_000;

/**
 * An endpoint that has had a peer for this long counts as having worked, so the pauses start again from the shortest.
 */
const SOUND_MS = 1000;

export class Backoff {
  private limit = FIRST_LIMIT_MS;
  /** When a peer first answered on the current endpoint. */
  private answeredAt: number | undefined;

  /**
   * `spread` is the longest random delay to add to a pause. It keeps the clients of a restarted server from all coming
   * back at once.
   */
  constructor(private readonly spread = 0) {}

  noteAnswer(): void {
    this.answeredAt ??= Date.now();
  }

  /** The milliseconds to wait, now that the current endpoint has ended. */
  nextPause(): number {
    const wasSound = this.answeredAt !== undefined && Date.now() - this.answeredAt > SOUND_MS;
    if (wasSound) this.limit = FIRST_LIMIT_MS;
    const pause = (this.limit * (1 + Math.random())) / 2;
    const delay = this.answeredAt !== undefined && this.spread ? this.spread * Math.random() : 0;
    this.limit = Math.min(this.limit * 2, LONGEST_LIMIT_MS);
    this.answeredAt = undefined;
    return pause + delay;
  }
}
