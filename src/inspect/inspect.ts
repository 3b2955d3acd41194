// inspect: a record of all that happens on a bus, its children and their links.

import type { AnyBus } from '../bus/bus.js';
import { BusError } from '../bus/error.js';
import type { Line } from '../bus/line.js';
import { wiringOf, type Inspector, type Reply, type Trail, type Wiring } from '../bus/wiring.js';
import { expected } from '../core/checks.js';
import { onAbort } from '../core/signals.js';
import { ancestry, isHandled } from '../link/family.js';
import type { LinkTrail, Member } from '../routing/members.js';
import { attach } from './attach.js';
import { labelOf, linksOf } from './links.js';
import type { BaseRecord, BlockedRecord, CommandRecord, InspectRecord, StatusRecord } from './records.js';
import { watchRejection } from './rejections.js';
import { createNameCheck, doubtRetained, holdingsOf } from './triggers.js';
import { stopAwaiting } from './unhandled.js';
import { createWarnings } from './warnings.js';

/** Options of `inspect`. */
export interface InspectOptions {
  /** When this signal aborts, the inspection ends. */
  signal?: AbortSignal;
}

/**
 * Subscribing doesn't notify the inspector, so it checks the subscriptions this often, even on a bus with no events.
 */
const SURVEY_MS = 500;

const labelsOf = (members: Member[]): string[] => (members.length ? [...new Set(members.map(labelOf))] : []);

/** The links on an event's way whose `outgoing` doesn't match it. */
function keptFrom(bus: Wiring, name: string, { passed }: LinkTrail): Member[] {
  const prefixes = ancestry(bus);
  return linksOf(bus).filter(
    (member) => !passed?.has(member) && prefixes.has(member.bus) && !member.sends(prefixes.get(member.bus) + name),
  );
}

const outcomeOf = (error: unknown, otherwise: 'error' | 'aborted'): CommandRecord['outcome'] =>
  error instanceof BusError ? error.code : otherwise;

/**
 * Calls `onRecord` with a record of each event, each command, each message that a link refuses, each change of a link's
 * status and each likely mistake. Returns a function that ends the inspection. Inspecting changes nothing that the bus
 * does, and doesn't count as a handler.
 *
 * @example
 * const stop = inspect(bus, (record) => record.kind === 'event' && !record.handlers && console.warn(record.name));
 */
export function inspect(
  bus: AnyBus,
  onRecord: (record: InspectRecord) => void,
  { signal }: InspectOptions = {},
): () => void {
  const root = wiringOf(bus);
  const line = root.line as Line | undefined;
  if (typeof onRecord !== 'function') throw expected('onRecord to be a function', onRecord);
  if (!line) throw new TypeError("A bus that Busbar 0.1.0 made can't be inspected: load a later copy first");
  const ids = new WeakMap<Trail, number>();
  const underWay = new WeakSet<Trail>();
  let count = 0;
  let isActive = true;
  /** True while `onRecord` runs. What `onRecord` itself triggers is not recorded, or the recording would never end. */
  let isTelling = false;

  function tell(record: InspectRecord): void {
    if (!isActive) return;
    isTelling = true;
    try {
      onRecord(record);
    } catch (error) {
      console.error(error);
    }
    isTelling = false;
  }

  /** Starts a record. Returns `undefined` for a bus that is neither the inspected bus nor one of its descendants. */
  function begin<Kind extends string>(kind: Kind, at: Wiring, name: string): BaseRecord<Kind> | undefined {
    const prefix = at === root ? '' : ancestry(at).get(root);
    if (prefix === undefined || isTelling) return undefined;
    return { id: ++count, kind, name: kind === 'status' ? name : prefix + String(name), time: Date.now() };
  }

  function currentCause(): number | undefined {
    let trail = line!.current;
    while (trail && !ids.has(trail)) trail = trail.outer;
    return trail && ids.get(trail);
  }

  const warnings = createWarnings((at, name, message) => {
    const base = begin('warning', at, name);
    if (base) tell({ ...base, message });
  });

  const doubtName = createNameCheck();

  function tellRejection(at: Wiring, name: string, cause: number, error: unknown): void {
    const base = begin('warning', at, name);
    if (base) tell({ ...base, message: `The promise of a handler of "${base.name}" has rejected`, error, cause });
  }

  const watcher: Inspector = {
    event(at, name, args, trail: LinkTrail) {
      // An event that goes from a child to its parent is still one event, and gets only one record.
      const base = underWay.has(trail) ? undefined : begin('event', at, name);
      if (!base) return undefined;
      trail.ran ||= 0;
      trail.thrown ??= [];
      trail.returned ??= [];
      // The event may have run on other buses already, and this record leaves out what happened there.
      const before = { ran: trail.ran, thrown: trail.thrown.length, returned: trail.returned.length };
      const cause = currentCause();
      // The name is checked now, because a `once` handler will be gone by the end of the event.
      const doubt = doubtName(at, name);
      const start = performance.now();
      ids.set(trail, base.id);
      underWay.add(trail);
      return () => {
        const { from, passed = [] } = trail;
        const errors = trail.thrown!.slice(before.thrown);
        const isRetained = holdingsOf(at, name).length > 0;
        underWay.delete(trail);
        tell({
          ...base,
          duration: performance.now() - start,
          args,
          handlers: trail.ran! - before.ran,
          isRetained,
          cause,
          from: from && labelOf(from),
          sentTo: labelsOf([...passed].filter((member) => member !== from)),
          keptFrom: labelsOf(keptFrom(at, name, trail)),
          ...(errors.length > 0 ? { errors } : {}),
        });
        for (const returned of isActive ? trail.returned!.slice(before.returned) : []) {
          watchRejection(returned, trail, watcher, (error) => tellRejection(at, name, base.id, error));
        }
        warnings.survey(at);
        warnings.warn(at, name, doubt ?? (isRetained ? doubtRetained(at, name, trail) : undefined));
      };
    },

    command: (at, name, payload, start, from) => (reply) => {
      const base = begin('command', at, name);
      if (!base) return start(reply);
      const [cause, startedAt] = [currentCause(), performance.now()];
      const isLocal = isHandled(at, String(name));
      let isSettled = false;
      const settle = (outcome: CommandRecord['outcome'], value: unknown): void => {
        if (isSettled) return;
        isSettled = true;
        reply.sentTo = watched.sentTo;
        tell({
          ...base,
          payload,
          outcome,
          value,
          duration: performance.now() - startedAt,
          cause,
          from,
          where: isLocal ? 'local' : watched.sentTo,
          ...(reply.flow ? { items: reply.flow.given } : {}),
        });
      };
      const watched: Reply = {
        ...reply,
        resolve(result) {
          settle('ok', result);
          reply.resolve(result);
        },
        reject(error) {
          settle(outcomeOf(error, 'error'), error);
          reply.reject(error);
        },
      };
      try {
        const cancel = start(watched);
        return (reason) => {
          settle(outcomeOf(reason, 'aborted'), reason);
          cancel(reason);
        };
      } catch (error) {
        settle(outcomeOf(error, 'error'), error);
        throw error;
      }
    },

    notice(at, topic, name, ...details) {
      if (topic === 'handle') return warnings.handled(at, name);
      const base = begin(topic, at, name);
      if (!base) return;
      if (topic === 'status') {
        const [status, cause] = details;
        return tell({ ...base, status, cause } as StatusRecord);
      }
      const [from, what, args, error] = details;
      tell({ ...base, from, what, args, ...(error ? { error } : {}) } as BlockedRecord);
    },
  };

  const detach = attach(root, watcher);
  const timer = setInterval(warnings.survey, SURVEY_MS, root);
  // In Node, the inspector's timer must not keep the process running.
  (timer as unknown as { unref?(): void }).unref?.();
  const stop = (): void => {
    isActive = false;
    clearInterval(timer);
    stopAwaiting(watcher);
    detach();
    release();
  };
  const release = onAbort(signal, stop);
  if (signal?.aborted) stop();
  warnings.survey(root);
  for (const name of root.handled()) warnings.handled(root, name);
  return stop;
}
