// The types of what `bridge` is given and what it triggers.

import type { DomElement, ElementFor, EventNamed } from './dom-types.js';

/** What a bridged event carries unless its rule has `data`. */
export interface BridgePayload<DomEvent = Event, Matched = DomElement> {
  /** The DOM event. */
  event: DomEvent;
  /** The element that matched the selector, else the root. */
  element: Matched;
}

/** What to do about one kind of DOM event. */
export interface BridgeRule<DomEvent = Event, Matched = DomElement> {
  /** The name to trigger, or a function that picks it; if that returns nothing, nothing is triggered. */
  name: string | ((event: DomEvent, element: Matched) => string | null | undefined | void);
  /** Makes the payload. Default: `{ event, element }`. */
  data?(event: DomEvent, element: Matched): unknown;
  /** Lets only some events through. */
  when?(event: DomEvent, element: Matched): unknown;
  /** Lets only these keys through, as in `'Escape'` or `'Mod+Enter'`. `Mod` is Command on Apple's systems, else Control. */
  key?: string | readonly string[];
  /** `false` ignores events that begin in a text field, a `select` or editable content. */
  whileTyping?: boolean;
  /** `false` keeps the repeats of a held key from triggering. */
  repeat?: boolean;
  /** Fires for events in the rest of the document: outside the matches, or without a selector outside the root. */
  outside?: boolean;
  /** Triggers once for each element, this many milliseconds after its last event. */
  debounce?: number;
  /** Prevents the default action of the events that trigger. */
  preventDefault?: boolean;
  /** Stops the events that trigger from going further, and from counting for outer matches. */
  stopPropagation?: boolean;
  /** Ends this rule after its first trigger. */
  once?: boolean;
  /** As in `addEventListener`. `preventDefault` overrules it. */
  passive?: boolean;
  /** As in `addEventListener`. */
  capture?: boolean;
}

/** Keys are an event type and, after a space, an optional CSS selector. */
export type BridgeRules<Keys extends string = string, Root = EventTarget> = {
  [Key in Keys]:
    | string
    | (Key extends `${infer Type} ${infer Selector}`
        ? BridgeRule<EventNamed<Type>, ElementFor<Type, Selector>>
        : BridgeRule<EventNamed<Key>, Root>);
};

/** What `bridge` takes: `BridgeRules`, where a key may also have an array of rules. */
export type BridgeRuleLists<Keys extends string = string, Root = EventTarget> = {
  [Key in Keys]: BridgeRules<Key, Root>[Key] | readonly BridgeRules<Key, Root>[Key][];
};

/** Anything with `trigger(name, payload)`, or a function `(name, payload)`. */
export type BridgeTarget =
  { trigger(name: never, ...args: never): unknown } | ((name: string, payload: never) => unknown);

/** Options of `bridge`. */
export interface BridgeOptions {
  /** Stops the bridge when aborted. */
  signal?: AbortSignal;
}
