// Timeouts. In a browser a timer costs a tenth of a command's round trip, so long waits that begin together share one.

/** `setTimeout` fires at once for anything longer. */
const LONGEST = 0x7fffffff;

/** A shared timer may fire early by one step of the clock, which only a short wait would notice. */
const SHORTEST_SHARED = 10_000;

/** `starter` tells the timers of two tests apart, where a fake clock stands still. */
let latest:
  { endsAt: number; starter: unknown; timer: ReturnType<typeof setTimeout>; due: Set<() => void> } | undefined;

/** Calls `expire` after `timeout` milliseconds, and returns a function that prevents it. */
export function after(timeout: number, expire: () => void): (() => void) | undefined {
  if (timeout > LONGEST) return undefined;
  const endsAt = timeout < SHORTEST_SHARED ? NaN : Date.now() + timeout;
  if (latest?.endsAt !== endsAt || latest.starter !== setTimeout || !latest.due.size) {
    const due = new Set<() => void>();
    latest = { endsAt, starter: setTimeout, due, timer: setTimeout(() => due.forEach((each) => each()), timeout) };
  }
  const { due, timer } = latest;
  due.add(expire);
  return () => {
    if (due.delete(expire) && !due.size) clearTimeout(timer);
  };
}
