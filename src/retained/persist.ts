// persist: a retained value that survives a reload. stored.ts reads and writes the storage.

import type { Bus } from '../bus/bus.js';
import type { PayloadOf } from '../bus/types.js';
import { wiringOf } from '../bus/wiring.js';
import { checkHandler, expected } from '../core/checks.js';
import type { EventMap, NameOf } from '../core/event-map.js';
import { onAbort } from '../core/signals.js';
import { createReporter } from '../link/report.js';
import type { LinkedBus } from '../routing/members.js';
import { hasPage, listenTo } from '../transports/transport.js';
import { checkRetain, retain, type RetainedValue, type RetainOptions } from './retain.js';
import { isLater, NO_STAMP } from './stamps.js';
import { createStore, type PersistStorage, type Stamped, type Store } from './stored.js';
import { topicAt, type Holding } from './topic.js';
import { spread } from './writes.js';

/** Options of `persist`. */
export interface PersistOptions<Value = unknown> extends RetainOptions {
  /** Where the value is stored. Default: `localStorage`. */
  storage?: PersistStorage;
  /** The key that the value is stored under. Default: `busbar.` followed by the name. */
  key?: string;
  /** The version of the value's shape, which is stored with the value. Raise it when the shape changes. Default: 0. */
  version?: number;
  /** Converts a value that was stored under an earlier `version` to the current shape. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only its user knows the earlier shapes
  migrate?: (value: any, storedVersion: number) => Value;
  /** Receives an error when the value can't be read or stored. Default: `console.error`. */
  onError?: (error: unknown) => void;
}

function localStorageIfAny(): PersistStorage | undefined {
  try {
    // Node has a `localStorage` without methods unless it is given a file.
    return typeof localStorage.getItem === 'function' ? localStorage : undefined;
  } catch {
    // There is none, or the browser blocks it.
    return undefined;
  }
}

function checkOptions({ storage, key, version = 0, migrate, onError }: PersistOptions): void {
  const isStorage = typeof storage?.getItem === 'function' && typeof storage.setItem === 'function';
  if (storage !== undefined && !isStorage) throw expected('a storage with getItem, setItem and removeItem', storage);
  if (key !== undefined && typeof key !== 'string') throw expected('the key to be a string', key);
  if (!Number.isSafeInteger(version) || version < 0) throw expected('the version to be a whole number', version);
  if (migrate !== undefined) checkHandler(migrate, 'migrate');
  if (onError !== undefined) checkHandler(onError, 'onError');
}

/**
 * How long a link has to bring another tab's writes one by one. After this time, the latest stored value is taken, and
 * overtakes any writes that are still on their way.
 */
const HEAD_START_MS = 200;

/**
 * Keeps a retained value and the storage in step from now on: whichever has the later value replaces the other's.
 * Returns a function that stops doing so.
 */
function keepInStep(holding: Holding, store: Store, report: (error: unknown) => void): () => void {
  const { bus, name } = holding;
  let isStopped = false;
  let headStart: ReturnType<typeof setTimeout> | undefined;

  function adopt({ value, stamp }: Stamped): void {
    try {
      spread(bus, name, { args: [value], stamp });
    } catch (error) {
      report(error);
    }
  }

  function adoptLater(stored: Stamped): void {
    headStart ??= setTimeout(() => {
      headStart = undefined;
      if (isLater(stored.stamp, holding.stamp)) adopt(stored);
      // A handler of the adopted value may have stopped the value from being retained.
      if (!isStopped) hearChange();
    }, HEAD_START_MS);
  }

  /** Stores the retained value, unless the storage already has that value or a later one. */
  function save(): void {
    const { stamp, holder } = holding;
    const stored = store.read();
    if (isLater(stamp, stored?.stamp ?? NO_STAMP)) store.write({ value: holder!.get(), stamp });
    else if (stored && isLater(stored.stamp, stamp)) adoptLater(stored);
  }

  function hearChange(): void {
    const stored = store.read();
    // Another tab may have removed the value on purpose, so only the next write stores it again.
    if (!stored) return;
    const isLinked = topicAt(bus, name)!.queries.size > 0;
    if (isLater(stored.stamp, holding.stamp) && !isLinked) adopt(stored);
    else save();
  }

  function hearStorage(event: Event): void {
    if ((event as StorageEvent).key === store.key) hearChange();
  }

  // A page in the back/forward cache gets no `storage` events.
  const stopListening = hasPage() ? listenTo(window, { storage: hearStorage, pageshow: hearChange }) : undefined;
  const first = store.read();
  holding.watchers.add(save);
  if (first && isLater(first.stamp, holding.stamp)) adopt(first);
  else if (isLater(holding.stamp, NO_STAMP)) save();

  return () => {
    isStopped = true;
    holding.watchers.delete(save);
    clearTimeout(headStart);
    stopListening?.();
  };
}

/**
 * Retains a value as `retain` does, and also keeps it in a storage as JSON, so that it survives a reload. `get()`
 * returns the stored value at once, and tabs that share the storage stay in step. Where there is no storage, `persist`
 * works just as `retain` does.
 *
 * @example
 * const theme = persist(bus, 'theme', 'light');
 * theme.subscribe((now) => (document.body.className = now));
 * theme.set('dark');
 */
export function persist<Events extends EventMap<Events>, Name extends NameOf<Events>>(
  bus: Bus<Events>,
  name: Name,
  initial: NoInfer<PayloadOf<Events, Name>>,
  options?: PersistOptions<NoInfer<PayloadOf<Events, Name>>>,
): RetainedValue<PayloadOf<Events, Name>>;
/**
 * Retains a value as `retain` does, and also keeps it in a storage as JSON, so that it survives a reload. This overload
 * is for a value that is `null` or `undefined` until it is set.
 */
export function persist<
  Events extends EventMap<Events>,
  Name extends NameOf<Events>,
  Initial extends null | undefined = undefined,
>(
  bus: Bus<Events>,
  name: Name,
  initial?: Initial,
  options?: PersistOptions<NoInfer<PayloadOf<Events, Name>>>,
): RetainedValue<PayloadOf<Events, Name>, Initial>;
export function persist(
  bus: Bus,
  name: string,
  initial?: unknown,
  options: PersistOptions = {},
): RetainedValue<unknown> {
  checkRetain(name, options);
  checkOptions(options);
  const { storage = localStorageIfAny(), key = `busbar.${name}`, version = 0, migrate, signal } = options;
  const report = createReporter(options.onError);
  const retained = retain(bus, name, initial, { signal });
  if (!storage || signal?.aborted) return retained;
  const wiring: LinkedBus = wiringOf(bus);
  const store = createStore({ storage, key, version, migrate, report });
  const stop = keepInStep(wiring.slots!.get(name) as Holding, store, report);
  // A handler of the stored value may have aborted the signal.
  if (signal?.aborted) stop();
  else onAbort(signal, stop);
  return retained;
}
