// Follows an AbortSignal.

/** One listener serves each signal: adding many takes quadratic time, and Node warns past ten. */
const followers = /* @__PURE__ */ new WeakMap<object, Set<() => void>>();

function notify(this: AbortSignal): void {
  followers.get(this)?.forEach((follower) => follower());
}

/** Calls `follower` on abort, and returns a function that lets go of the signal. */
export function onAbort(signal: AbortSignal | undefined, follower: () => void): () => void {
  if (!signal) return () => {};
  const all = followers.get(signal) ?? new Set();
  followers.set(signal, all.add(follower));
  signal.addEventListener('abort', notify);
  return () => {
    all.delete(follower);
    if (!all.size) signal.removeEventListener('abort', notify);
  };
}
