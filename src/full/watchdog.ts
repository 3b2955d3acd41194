// The timer of `terminateAfter`.

/**
 * Calls `expire` after that many milliseconds, and returns a function that cancels the call. It uses two timers in a
 * row, each for half the time. If this thread is blocked for the whole time, the second timer still leaves it time to
 * read an answer that has come meanwhile.
 */
export function startWatchdog(milliseconds: number, expire: () => void): () => void {
  const firstHalf = Math.floor(milliseconds / 2);
  let timer = setTimeout(() => {
    timer = setTimeout(expire, milliseconds - firstHalf);
  }, firstHalf);
  return () => clearTimeout(timer);
}
