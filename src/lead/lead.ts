// lead: of all the tabs and workers of an origin, one does a job at a time.

/** Options of `lead`. */
export interface LeadOptions {
  /** Resigns when aborted. */
  signal?: AbortSignal;
  /** Receives what the callback throws or rejects with. Default: `console.error`. */
  onError?: (error: unknown) => void;
}

/**
 * Runs `callback` when it is this tab's or worker's turn, and returns a function that resigns. It leads until it
 * resigns, throws or rejects, or its page goes away or is frozen; then its signal aborts and another takes over.
 *
 * @example
 * lead('poll', (signal) => {
 *   const timer = setInterval(poll, 5000);
 *   signal.onabort = () => clearInterval(timer);
 * });
 */
export function lead(
  name: string,
  callback: (signal: AbortSignal) => unknown,
  { signal, onError = console.error }: LeadOptions = {},
): () => void {
  if (typeof name !== 'string' || !name || typeof callback !== 'function')
    throw new TypeError('Expected a name and a function to lead');
  const locks = globalThis.navigator?.locks;
  if (!locks) throw new Error('lead needs Web Locks, which need a secure context');
  const life = new AbortController();
  /** There while it leads or waits to. */
  let term: AbortController | undefined;

  function stepDown(): void {
    term?.abort();
    term = undefined;
  }

  function resign(): void {
    life.abort();
    stepDown();
  }

  function ask(): void {
    if (term) return;
    term = new AbortController();
    const { signal } = term;
    const fail = (error: unknown): void => {
      if (signal.aborted) return;
      resign();
      onError(error);
    };
    const run = async (): Promise<unknown> => callback(signal);
    // The lock is held until the signal has aborted, so a leader has stopped before the next starts.
    const serve = (): unknown =>
      signal.aborted ||
      new Promise((resolve) => {
        signal.addEventListener('abort', resolve);
        run().catch(fail);
      });
    locks.request(`busbar.lead.${name}`, { signal }, serve).catch(fail);
  }

  const options = { capture: true, signal: life.signal };
  for (const type of ['pagehide', 'freeze']) globalThis.addEventListener?.(type, stepDown, options);
  for (const type of ['pageshow', 'resume']) globalThis.addEventListener?.(type, ask, options);
  signal?.addEventListener('abort', resign, options);
  if (signal?.aborted) resign();
  else ask();
  return resign;
}
