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

/**
 * Returns a function that gives the milliseconds to wait after an endpoint has ended. Its `answeredAt` is when a peer
 * first answered on that endpoint, if one did. `spread` is the longest random delay to add after such an endpoint. It
 * keeps the clients of a restarted server from all coming back at once.
 */
export function createBackoff(spread = 0): (answeredAt: number | undefined) => number {
  let limit = FIRST_LIMIT_MS;
  return (answeredAt) => {
    const wasAnswered = answeredAt !== undefined;
    if (wasAnswered && Date.now() - answeredAt > SOUND_MS) limit = FIRST_LIMIT_MS;
    const pause = (limit * (1 + Math.random())) / 2;
    limit = Math.min(limit * 2, LONGEST_LIMIT_MS);
    return wasAnswered && spread ? pause + spread * Math.random() : pause;
  };
}
