// A tab may die without a word. So each side of a line holds a Web Lock, which the browser frees however its holder
// ends.

/** The last messages of a tab that has closed may arrive this long after its lock is free. */
const LAST_MESSAGES_MS = 250;

/** A refused lock can be ignored. Where locks are refused, `lead` fails too, and the tab makes a socket of its own. */
function ignore(): void {}

/** Calls `onHeld` once it has the lock, and returns a function that frees the lock. */
export function holdLock(name: string, onHeld: () => void): () => void {
  const life = new AbortController();
  const { signal } = life;
  const ended = new Promise((resolve) => signal.addEventListener('abort', resolve));
  function hold(): Promise<unknown> {
    if (!signal.aborted) onHeld();
    return ended;
  }
  navigator.locks.request(name, { signal }, hold).catch(ignore);
  return () => life.abort();
}

/** Calls `onGone` when the holder of the lock has gone, and returns a function that stops watching. */
export function watchLock(name: string, onGone: () => void): () => void {
  const watch = new AbortController();
  const { signal } = watch;
  let timer: ReturnType<typeof setTimeout> | undefined;
  function onFree(): void {
    if (!signal.aborted) timer = setTimeout(onGone, LAST_MESSAGES_MS);
  }
  // In shared mode, the request doesn't wait for another watcher of the lock, whose tab may be busy.
  navigator.locks.request(name, { mode: 'shared', signal }, onFree).catch(ignore);
  return () => {
    watch.abort();
    clearTimeout(timer);
  };
}
