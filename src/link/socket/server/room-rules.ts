// The `rooms` option: which function decides on a room, and what its answer means.

import type { SocketPeer } from '../../../bus/commands.js';
import { checkName, expected } from '../../../core/checks.js';
import { isPattern } from '../../../core/patterns.js';
import { createFilter } from '../../routing/filter.js';
import { isName } from '../../wire/reader.js';
import type { Lists } from './host.js';

/** What a room's function is told besides the room's name. */
export interface RoomContext {
  /** The `peer` option of `acceptSocket`. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- whatever the server knows its users by
  peer: keyof SocketPeer extends never ? any : SocketPeer;
  /** Aborts when the client is no longer in the room, or won't be: it has left or gone, or is denied or put out. */
  signal: AbortSignal;
  /** Puts the client out of the room. It needs no `this`. */
  leave: () => void;
}

/** Whatever is falsy denies, so that a function can end in `role && { incoming }`. */
type Verdict = boolean | null | undefined | '' | 0 | { incoming: readonly string[] };

/**
 * Decides whether a client may join a room. With `true` the client hears the room. With `{ incoming }` it may also send
 * those names and patterns, which are relative to the room.
 */
export type RoomRule = (room: string, context: RoomContext) => Verdict | PromiseLike<Verdict>;

/** In the order written. */
export type Rules = readonly [pattern: string, rule: RoomRule][];

const NO_RULES: Rules = [];

export function readRules(table: Record<string, RoomRule> | undefined): Rules {
  if (table === undefined) return NO_RULES;
  if (typeof table !== 'object' || !table || Symbol.iterator in table)
    throw expected('rooms to be an object with a function for each name or pattern', table);
  const rules = Object.entries(table);
  for (const [pattern, rule] of rules) {
    checkName(pattern);
    if (typeof rule !== 'function') throw expected(`the rule of the room "${pattern}" to be a function`, rule);
  }
  return rules;
}

/** A room whose name is a pattern would open every room that it matches, so no rule is asked about it. */
export function ruleFor(rules: Rules, room: string): RoomRule | undefined {
  if (isPattern(room)) return undefined;
  for (const [pattern, rule] of rules) if (createFilter([pattern])(room)) return rule;
  return undefined;
}

/**
 * What a function's answer lets the client hear and send. A denial gives nothing. An answer of an unknown form, such as
 * a row of a database or a further list, throws, because letting the client in may not be what was meant.
 */
export function listsFor(room: string, verdict: Verdict): Lists | undefined {
  if (!verdict) return undefined;
  const grant = verdict === true ? { incoming: [] } : verdict;
  const names = grant.incoming;
  if (!Array.isArray(names) || !names.every(isName) || Object.keys(grant).length > 1)
    throw new TypeError(
      `The rule of the room "${room}" must give true, false, or an object that has only "incoming", an array of names`,
    );
  return { outgoing: [`${room}.**`], incoming: names.map((name) => `${room}.${name}`) };
}
