// The types that an event map gives to children and commands.

import type { AnyEvents, ArgsOf, EventMap, ResultOf, TriggerArgs } from '../core/event-map.js';
import type { Declared, WhileGeneric } from '../core/generic-types.js';
import type { CommandContext } from './commands.js';
import type { SendOptions } from './deadline.js';

/** The events of a parent that lie in `Namespace`, as its child names them. */
export type Within<Events, Namespace extends string> = string extends keyof Events | Namespace
  ? AnyEvents
  : Namespace extends ''
    ? Events
    : { [Name in keyof Events as Name extends `${Namespace}.${infer Rest}` ? Rest : never]: Events[Name] };

/** Options of `handle`. */
export interface HandleOptions {
  /** Ends the serving when aborted. */
  signal?: AbortSignal;
}

/** The first argument of `Name`, which is all that a command carries. */
export type PayloadOf<Events extends EventMap<Events>, Name extends keyof Events> = ArgsOf<Events, Name>[0];

type Outcome<Result> = Result | Awaited<Result> | PromiseLike<Awaited<Result>>;

/** What serves the command `Name`. */
export type CommandHandler<Events extends EventMap<Events>, Name extends keyof Events, This = unknown> = (
  this: This,
  payload: PayloadOf<Events, Name>,
  context: CommandContext,
) => Outcome<ResultOf<Events, Name>> | Declared<Events, Name, 'result'> | PromiseLike<Declared<Events, Name, 'result'>>;

type WithPayload<Payload> = [payload: Payload, options?: SendOptions];

/**
 * What `send` takes after `Name`. The payload may be left out only if the map lets it. For a known name it is one tuple
 * and no union, so that a wrapper can spread it.
 */
export type SendArgs<Events extends EventMap<Events>, Name extends keyof Events> =
  | ([] extends ArgsOf<Events, Name>
      ? Partial<WithPayload<PayloadOf<Events, Name>>>
      : WithPayload<PayloadOf<Events, Name>>)
  | WhileGeneric<Events, Name, WithPayload<PayloadOf<Events, Name>> | TriggerArgs<Events, Name>>;
