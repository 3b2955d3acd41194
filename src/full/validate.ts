// The `validate` option: checks on the values that come in by a link.

import type { SocketPeer } from '../bus/commands.js';
import { BusError } from '../bus/error.js';
import { checkName, expected } from '../core/checks.js';
import { createNode, insert, isPattern, search, type PatternNode } from '../core/patterns.js';
import { messageOf } from '../wire/errors.js';
import { plainIssues } from '../wire/issues.js';

/** A schema of any library that follows Standard Schema, such as Zod or Valibot. */
export interface StandardSchema {
  /** The part of the Standard Schema interface that a link uses. */
  readonly '~standard': { validate(value: unknown): unknown };
}

/** The second argument of a function in a link's `validate` option. The first argument is the value to check. */
export interface CheckContext {
  /** The name of the event or command. */
  name: string;
  /** Who sent the value: the `peer` option that was given to `acceptSocket`. Other kinds of link don't set it. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- whatever the server knows its users by
  peer?: keyof SocketPeer extends never ? any : SocketPeer;
}

/**
 * An entry of a link's `validate` option: a schema, or a function that checks a value that has come in. The entry's
 * result replaces the value, so a function must return the value to accept it. A function refuses it by throwing.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- whatever has come in, or an earlier check has returned
export type Check = StandardSchema | ((value: any, context: CheckContext) => unknown);

/** A value that has passed a check. It is wrapped so that it can't be mistaken for the promise of an async check. */
interface Checked {
  value: unknown;
}

/** In Valibot a failed result has a `value` too, so only `issues` tells a failure from a success. */
interface SchemaResult extends Checked {
  issues?: readonly unknown[];
}

const isSchema = (check: unknown): check is StandardSchema =>
  typeof (check as Partial<StandardSchema> | undefined)?.['~standard']?.validate === 'function';

const isThenable = (value: unknown): value is PromiseLike<unknown> => typeof Object(value).then === 'function';

/** A function may have called a schema's own `parse`, whose error has issues. */
function issuesOf(thrown: unknown): readonly unknown[] {
  const { issues } = Object(thrown);
  return Array.isArray(issues) ? issues : [{ message: messageOf(thrown) }];
}

function invalid(name: string, found: readonly unknown[]): BusError {
  const issues = plainIssues(found);
  const { message = 'The check gave no reason', path = [] } = issues[0] ?? {};
  const place = path.length ? ` at ${path.join('.')}` : '';
  return Object.assign(new BusError('INVALID', `"${name}" is invalid${place}: ${message}`), { issues });
}

function runCheck(check: Check, value: unknown, context: CheckContext): Checked | Promise<Checked> {
  function refuse(thrown: unknown): never {
    throw invalid(context.name, issuesOf(thrown));
  }

  function read(result: unknown): Checked {
    if (!isSchema(check)) return { value: result };
    const { issues, value } = result as SchemaResult;
    if (issues) throw invalid(context.name, issues);
    return { value };
  }

  let result: unknown;
  try {
    // Some schemas are functions too.
    result = isSchema(check) ? check['~standard'].validate(value) : check(value, context);
  } catch (thrown) {
    refuse(thrown);
  }
  return isThenable(result) ? Promise.resolve(result).then(read, refuse) : read(result);
}

function checkAt(key: string, check: Check | undefined): Check {
  checkName(key);
  if (isSchema(check) || typeof check === 'function') return check;
  throw expected(`the check of "${key}" to be a Standard Schema or a function`, check);
}

/** Runs the checks of one link. A server has a validator for each client, so a validator keeps no cache of names. */
export class Validator {
  private readonly keys: string[];
  private readonly checks: Check[];
  private patterns: PatternNode | undefined = undefined;

  constructor(
    table: Record<string, Check | undefined>,
    private readonly peer?: unknown,
  ) {
    if (typeof table !== 'object' || !table || Symbol.iterator in table || isSchema(table))
      throw expected('validate to be an object with a check for each name or pattern', table);
    this.keys = Object.keys(table);
    this.checks = this.keys.map((key) => checkAt(key, table[key]));
    for (const pattern of this.keys.filter(isPattern)) {
      this.patterns ??= createNode();
      insert(this.patterns, pattern);
    }
  }

  /**
   * Runs the checks that match the name, and returns `undefined` if none does. If a check refuses the value, this
   * throws. If a check is async, the returned promise rejects instead.
   */
  check(name: string, value: unknown): Checked | Promise<Checked> | undefined {
    const matched = this.patterns ? search(this.patterns, name).map(({ pattern }) => pattern) : [];
    const checks = this.checks.filter((_, index) => this.keys[index] === name || matched.includes(this.keys[index]));
    if (!checks.length) return undefined;
    const context = { name, peer: this.peer };
    let outcome: Checked | Promise<Checked> = { value };
    for (const check of checks) {
      const next = (checked: Checked): Checked | Promise<Checked> => runCheck(check, checked.value, context);
      outcome = outcome instanceof Promise ? outcome.then(next) : next(outcome);
    }
    return outcome;
  }

  /** Returns the arguments with which an event or a retained value goes on. It throws if a check refuses the value. */
  checkArguments(name: string, args: unknown[]): unknown[] {
    const outcome = this.check(name, args[0]);
    if (!outcome) return args;
    if (!(outcome instanceof Promise)) return [outcome.value];
    outcome.catch(() => {});
    throw new TypeError(
      `The check of the event "${name}" is async, which would reorder events. Make it synchronous, or use a command`,
    );
  }
}
