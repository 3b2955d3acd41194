// The timer of `terminateAfter`.

/**
 * Calls `expire` after that many milliseconds, and returns a function that prevents it. The time passes in two halves.
 * If this side is blocked for all of it, the second half still lets it read the answer that has come meanwhile.
 */
export function startWatchdog(milliseconds: number, expire: () => void): () => void {
  const firstHalf = Math.floor(milliseconds / 2);
  let timer = setTimeout(() => {
    timer = setTimeout(expire, milliseconds - firstHalf);
  }, firstHalf);
  return () => clearTimeout(timer);
}
