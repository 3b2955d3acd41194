// The types that turn an event map into checked names and arguments.
//
// A map may have thousands of names, so a literal name is only ever looked up, and only a pattern visits them all.

import type { Declared, OnceKnown, SignatureOf, Silent, WhileGeneric, WhileUnknown } from './generic-types.js';
import type { IsPattern, Matching, OpenNames, PatternsFor } from './pattern-types.js';

/** A function with any parameters and any result. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the one place where argument types are erased
export type AnyFunction = (...args: any[]) => any;

/** What an event map must be: each name has the signature of its handlers. Write `Events extends EventMap<Events>`. */
export type EventMap<Events> = { [Name in keyof Events]: AnyFunction };

/** The map of an emitter that was given none: anything goes. */
export type AnyEvents = Record<string, AnyFunction>;

/** The names of a map. */
export type NameOf<Events> = keyof Events & string;

/** The arguments of the event `Name`. */
export type ArgsOf<Events extends EventMap<Events>, Name extends keyof Events> = Parameters<Events[Name]>;

/** What the handlers of `Name` return. */
export type ResultOf<Events extends EventMap<Events>, Name extends keyof Events> = ReturnType<Events[Name]>;

/** What `trigger` takes after `Name`: `ArgsOf`, in a form that a class with a generic map can also supply. */
export type TriggerArgs<Events extends EventMap<Events>, Name extends keyof Events> =
  ArgsOf<Events, Name> | Declared<Events, Name, 'args'>;

/** The names of a map, and every pattern with at most one `**` that matches one of them. */
export type PatternOf<Events> = string extends keyof Events ? string : PatternsFor<NameOf<Events>>;

/** Any text, with the map's names as an editor's suggestions. `KnownName` does the checking. */
export type NameOrPattern<Events> = NameOf<Events> | (string & {});

/** The names that a subscription to `Pattern` hears. */
export type MatchingNames<Events, Pattern extends string> = string extends keyof Events
  ? string
  : Pattern extends unknown
    ? Matching<Pattern, NameOf<Events>>
    : never;

// No name is one of these two, so the compiler's error shows them. An editor would suggest a sentence as a name.
type NoEventIsNamed<Name> = string & [Name];
type NoEventMatches<Name> = string & [Name];

/** What is wrong with each of `Name` that would hear nothing. */
type Complaint<Events, Name extends string> = Name extends keyof Events
  ? never
  : IsPattern<Name> extends false
    ? NoEventIsNamed<Name>
    : [MatchingNames<Events, Name>] extends [never]
      ? NoEventMatches<Name>
      : never;

/** Where no name has been inferred, as when an editor asks for suggestions, the map's own names stand in. */
type Checked<Events, Name extends string, Given, StandIn> = [Complaint<Events, Name>] extends [never]
  ? Given
  : string extends Name
    ? StandIn
    : Complaint<Events, Name>;

/** `Name`, if it is a name of the map or a pattern that matches one. Otherwise, a type that says what is wrong. */
export type KnownName<Events, Name extends string> =
  Checked<Events, Name, Name, NameOf<Events>> | WhileGeneric<Events, Name, NameOf<Events>>;

/** One `KnownName`, or an array of them. */
export type KnownNames<Events, Name extends string> =
  | Checked<Events, Name, Name | readonly Name[], NameOf<Events>>
  | WhileGeneric<Events, Name, NameOf<Events> | readonly NameOf<Events>[]>;

type Args<Signature> = Signature extends (...args: infer Args) => unknown ? Args : never;

type WithName<Events, Name> = Name extends keyof Events ? [name: Name, ...args: Args<Events[Name]>] : never;

/** What a handler that is subscribed to the name or pattern `Name` is called with. */
export type HandlerArgs<Events, Name extends string> = Name extends unknown
  ? IsPattern<Name> extends true
    ? [string, Name] extends [keyof Events, OpenNames<Name>]
      ? Args<AnyFunction>
      : WithName<Events, MatchingNames<Events, Name>>
    : Name extends keyof Events
      ? Args<Events[Name]>
      : never
  : never;

/** A handler for the name or pattern `Name`. A pattern's parameters narrow one another: `if (name === 'cart.add') sku`. */
export type HandlerOf<Events, Name extends string, This = unknown> = (
  this: This,
  ...args: HandlerArgs<Events, Name>
) => unknown;

type Padded<Each> = Each extends unknown[] ? [...Each, ...undefined[]] : never;

/** What any of the events has at each position, or `undefined`. */
type ByPosition<Args extends unknown[]> = [Args[0], Args[1], Args[2], Args[3], Args[4], Args[5], ...never[]];

/** Unlike `HandlerOf`, it may leave out parameters when the events differ. */
type HandlerOfEach<Each, This> = (this: This, ...args: ByPosition<Padded<Each>>) => unknown;

type IsUnion<Type, Whole = Type> = Type extends unknown ? ([Whole] extends [Type] ? never : true) : never;

type Fitting<Each extends unknown[], This> = [Each] extends [never]
  ? AnyFunction
  : true extends IsUnion<Each>
    ? ((this: This, ...args: Each) => unknown) | (HandlerOfEach<Each, This> & Silent)
    : (this: This, ...args: Each) => unknown;

/** What stands in for `Fitting` while the map, the name or the event's arguments are generic. */
type GenericHandler<Events, Name extends string, This> =
  | ((this: This, ...args: Parameters<SignatureOf<Events, Name>>) => unknown)
  | (SignatureOf<Events, Name> & Silent)
  | (HandlerOf<Events, Name, This> & Silent);

/** What `on` and `once` take for `Name`: a `HandlerOf` it, which may leave out parameters, or the map's own signature. */
export type AcceptedHandler<Events, Name extends string, This> =
  | OnceKnown<Fitting<HandlerArgs<Events, Name>, This>>
  | WhileUnknown<Fitting<HandlerArgs<Events, Name>, This>, GenericHandler<Events, Name, This>>;

/** Each way in which a list of arguments can begin. */
export type PresetArgs<Args extends unknown[]> = Args extends [infer First, ...infer Rest]
  ? [] | [First, ...PresetArgs<Rest>]
  : Args;

/** What is left of a list of arguments after its beginning. */
export type RemainingArgs<Args extends unknown[], Given extends unknown[]> = Given extends [unknown, ...infer More]
  ? Args extends [unknown?, ...infer Rest]
    ? RemainingArgs<Rest, More>
    : []
  : Args;
