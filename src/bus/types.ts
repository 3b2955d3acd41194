// The types that an event map gives to children, commands and streams.

import type { AnyEvents, ArgsOf, EventMap, ResultOf, TriggerArgs } from '../core/event-map.js';
import type { Declared, WhileGeneric, WhileUnknown } from '../core/generic-types.js';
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

type WithPayload<Payload, Options> = [payload: Payload, options?: Options];

type CommandArgs<Events extends EventMap<Events>, Name extends keyof Events, Options> =
  | ([] extends ArgsOf<Events, Name>
      ? Partial<WithPayload<PayloadOf<Events, Name>, Options>>
      : WithPayload<PayloadOf<Events, Name>, Options>)
  | WhileGeneric<Events, Name, WithPayload<PayloadOf<Events, Name>, Options> | TriggerArgs<Events, Name>>;

/**
 * What `send` takes after `Name`. The payload may be left out only if the map lets it. For a known name it is one tuple
 * and no union, so that a wrapper can spread it.
 */
export type SendArgs<Events extends EventMap<Events>, Name extends keyof Events> = CommandArgs<
  Events,
  Name,
  SendOptions
>;

/** Options of `iterate`. */
export interface IterateOptions {
  /** When aborted, the handler is aborted too, and the next read fails with the signal's reason. */
  signal?: AbortSignal;
  /** How many milliseconds the reader waits for one item until it fails with `TIMEOUT`. Default: 30,000. */
  timeout?: number;
  /** How many items the handler may be ahead of the reader. Default: 32. */
  buffer?: number;
}

/** What `iterate` takes after `Name`. For a command that is not answered in pieces, nothing fits. */
export type IterateArgs<Events extends EventMap<Events>, Name extends keyof Events> =
  | ([ItemOf<Events, Name>] extends [never]
      ? [useSendForThisCommand: never]
      : CommandArgs<Events, Name, IterateOptions>)
  | WhileUnknown<ItemOf<Events, Name>, CommandArgs<Events, Name, IterateOptions>>;

/** Without the library `DOM.AsyncIterable`, the compiler doesn't take a `ReadableStream` for an async iterable. */
type ChunkOf<Reader> = Reader extends { read(): Promise<infer Read> }
  ? Extract<Read, { done: false; value: unknown }>['value']
  : never;

type ItemIn<Result> =
  Result extends AsyncIterable<infer Item>
    ? Item
    : Result extends { getReader(): infer Reader }
      ? ChunkOf<Reader>
      : unknown extends Result
        ? Result
        : never;

/** What `iterate` yields for `Name`. It is `never` for a command that is not answered in pieces. */
export type ItemOf<Events extends EventMap<Events>, Name extends keyof Events> = ItemIn<
  Awaited<ResultOf<Events, Name>>
>;
