// What `link` makes of its endpoint, and of the options that go with it.

import { expected } from '../core/checks.js';
import type { AnyEvents } from '../core/event-map.js';
import { adapterOf, type Endpoint } from '../transports/index.js';
import type { Supply } from './connection.js';
import type { Medium } from './medium.js';
import type { Snapshot } from './member.js';
import type { BaseOptions, Transfer } from './options.js';

/** The options that the direct and the full `link` both take. */
export interface EndpointLinkOptions<Events = AnyEvents> extends BaseOptions<Events> {
  /**
   * The exact origin of the other side, such as `'https://example.com'`. It is required if the endpoint is a `Window`.
   */
  origin?: string;
  /**
   * Returns the objects in a message that are to be transferred instead of copied. For an event, `args` are the event's
   * arguments. For a command that this side sends, `args` is `[payload]`. For a command that this side answers, `args`
   * is `[result]`, or `[item]` for each item of a stream, and the function is called only if that value is an object.
   */
  transfer?: Transfer;
  /**
   * How many commands each peer of this link gets at a time. Further commands wait on this side, and go to the first
   * peer that becomes free.
   */
  concurrency?: number;
}

function clone<Value>(value: Value, moved: object[]): Snapshot<Value> {
  // Where there is no `structuredClone`, as under jsdom, a value that has to wait is not copied.
  if (!globalThis.structuredClone) return [value, moved];
  return structuredClone<Snapshot<Value>>([value, moved], { transfer: moved as Transferable[] });
}

/**
 * Checks what `transfer` returned. If it returned nothing, the result is `undefined`, because posting with no list
 * avoids the cost of an empty one.
 */
function listToMove(listed: ReturnType<Transfer>): object[] | undefined {
  if (listed == null) return undefined;
  if (!Array.isArray(listed)) throw expected('transfer to return an array', listed);
  return listed.filter(Boolean);
}

/** Numbers the links that were given no label. */
let links = 0;

export function supplyOf(endpoint: Endpoint | (() => Endpoint), options: EndpointLinkOptions): Supply & Medium {
  const { origin, transfer, concurrency } = options;
  const isOwned = typeof endpoint === 'function';
  if (concurrency !== undefined && !(concurrency >= 1)) throw expected('concurrency to be 1 or more', concurrency);
  const given = isOwned ? undefined : adapterOf(endpoint, { origin, isOwned });
  links++;
  return {
    label: `link ${links}`,
    isOwned,
    concurrency,
    open: () => given ?? adapterOf((endpoint as () => Endpoint)(), { origin, isOwned }),
    copy: clone,
    toMove: transfer && ((name, values) => listToMove(transfer(name, values))),
  };
}
