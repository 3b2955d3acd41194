// The types that turn an event map into checked names and arguments.

import type { IsPattern, Matching } from './patterns.js';
import type { AnyFunction } from './registry.js';

/** An event map gives each name the signature of its handlers. */
export type EventMap<Events> = { [Name in keyof Events]: AnyFunction };

/** The map of an emitter that was given none: anything goes. */
export type AnyEvents = Record<string, AnyFunction>;

export type NameOf<Events> = keyof Events & string;

export type ArgsOf<Events, Name> = Name extends keyof Events
  ? Events[Name] extends (...args: infer Args) => unknown
    ? Args
    : never
  : never;

export type ResultOf<Events, Name> = Name extends keyof Events
  ? Events[Name] extends (...args: never) => infer Result
    ? Result
    : never
  : never;

export type NameOrPattern<Events> = NameOf<Events> | `${string}*${string}`;

/** The names that a subscription to `Name` hears. */
export type Heard<Events, Name extends string> = string extends keyof Events
  ? string
  : Name extends unknown
    ? Matching<Name, NameOf<Events>> | (Name & keyof Events)
    : never;

/** `Name`, unless it would hear no event of the map. */
export type Known<Events, Name extends string> = Name extends unknown
  ? [Heard<Events, Name>] extends [never]
    ? never
    : Name
  : never;

type WithName<Events, Name> = Name extends unknown ? [name: Name, ...args: ArgsOf<Events, Name>] : never;

/** What a handler subscribed to `Name` is called with. */
export type HandlerArgs<Events, Name extends string> = Name extends unknown
  ? IsPattern<Name> extends true
    ? WithName<Events, Heard<Events, Name>>
    : ArgsOf<Events, Name>
  : never;

/** A handler whose parameters narrow one another, as in `if (name === 'cart.add') sku`. */
export type HandlerOf<Events, Name extends string, This> = (this: This, ...args: HandlerArgs<Events, Name>) => unknown;

/** A handler that suits each event by itself. Unlike `HandlerOf`, it may leave out parameters when the events differ. */
export type HandlerOfEach<Events, Name extends string, This, Args = HandlerArgs<Events, Name>> = (
  Args extends unknown[] ? (handler: (this: This, ...args: [...Args, ...undefined[]]) => unknown) => void : never
) extends (handler: infer Each extends AnyFunction) => void
  ? Each
  : never;

/** Each way in which a list of arguments can begin. */
export type Beginning<Args extends unknown[]> = Args extends [infer First, ...infer Rest]
  ? [] | [First, ...Beginning<Rest>]
  : Args;

/** What is left of a list of arguments after its beginning. */
export type Remainder<Args extends unknown[], Given extends unknown[]> = Given extends [unknown, ...infer More]
  ? Args extends [unknown?, ...infer Rest]
    ? Remainder<Rest, More>
    : []
  : Args;
