// Checks a bridge's rules against an event map, by `satisfies`.

import type { NameOf } from '../core/event-map.js';
import type { Silent } from '../core/generic-types.js';
import type { DomEvents, ElementFor, EventNamed } from './dom-types.js';
import type { BridgePayload, BridgeRule } from './types.js';

/** What an event may be given as its one argument. Nothing suits one that needs two. */
type Payload<Signature> = Signature extends (...args: infer Args) => unknown
  ? Args extends []
    ? unknown
    : Args extends [unknown, unknown, ...unknown[]]
      ? never
      : Args[0]
  : never;

/** The names that can do with the default payload. */
type PlainNames<Events> = {
  [Name in NameOf<Events>]: BridgePayload<never, never> extends Payload<Events[Name]> ? Name : never;
}[NameOf<Events>];

type WithData<Events> = {
  [Name in NameOf<Events>]: { name: Name; data(event: never, element: never): Payload<Events[Name]> };
}[NameOf<Events>];

type Picks<Names> = ((event: never, element: never) => Names | null | undefined | void) & Silent;

type OtherFields = { [Field in Exclude<keyof BridgeRule, 'name' | 'data'>]?: unknown };

type Triggering<Events> =
  | PlainNames<Events>
  | (OtherFields &
      (
        | WithData<Events>
        | { name: PlainNames<Events> | Picks<PlainNames<Events>>; data?: undefined }
        | { name: Picks<NameOf<Events>>; data(event: never, element: never): unknown }
      ));

/** Any text. The literal in it keeps the compiler from widening a name to `string`. */
type Text = '' | (string & {});

/** Types a rule's parameters by its key. The map stays out of it, as it would be paid for once for each type of event. */
type Rule<DomEvent, Matched> =
  | (Text & { name?: never; data?: never })
  | (Omit<BridgeRule<DomEvent, Matched>, 'name'> & {
      name: Text | ((event: DomEvent, element: Matched) => Text | null | undefined | void);
    });

/** The fields keep an array from having a say in the type of a single rule's parameters. */
type OneOrMore<Each> = Each | (readonly Each[] & { name?: never; data?: never });

/**
 * Rules whose names are in the map, and whose payloads suit them.
 *
 * @example
 * bridge(document, bus, { 'click #clear': 'cart.clear' } satisfies BridgeRulesOf<Events>);
 */
export type BridgeRulesOf<Events, Root = EventTarget> = {
  [Type in keyof DomEvents]?: OneOrMore<Rule<EventNamed<Type>, Root>>;
} & {
  [Type in keyof DomEvents as `${Type} ${string}`]: OneOrMore<Rule<EventNamed<Type>, ElementFor<Type, ''>>>;
} & Record<string, OneOrMore<Triggering<Events>>>;
