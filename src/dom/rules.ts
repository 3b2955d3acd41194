// The types of what `bridge` is given and what it triggers.

/** What a bridged event carries unless its rule has `data`. */
export interface BridgePayload<DomEvent = Event, Matched = HTMLElement> {
  event: DomEvent;
  /** The element that matched the selector, else the root. */
  element: Matched;
}

/** What to do about one kind of DOM event. */
export interface BridgeRule<DomEvent = Event, Matched = HTMLElement> {
  /** The name to trigger, or a function that picks it; if that returns nothing, nothing is triggered. */
  name: string | ((event: DomEvent, element: Matched) => string | null | undefined | void);
  /** Makes the payload. Default: `{ event, element }`. */
  data?(event: DomEvent, element: Matched): unknown;
  /** Lets only some events through. */
  when?(event: DomEvent, element: Matched): unknown;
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

type DomEvents = HTMLElementEventMap & DocumentEventMap & WindowEventMap;
type EventNamed<Type> = Type extends keyof DomEvents ? DomEvents[Type] : Event;
type ElementFor<Type, Selector> = Selector extends keyof HTMLElementTagNameMap
  ? HTMLElementTagNameMap[Selector]
  : Type extends 'submit' | 'reset'
    ? HTMLFormElement
    : HTMLElement;

/** Keys are an event type and, after a space, an optional CSS selector. */
export type BridgeRules<Keys extends string = string, Root = EventTarget> = {
  [Key in Keys]:
    | string
    | (Key extends `${infer Type} ${infer Selector}`
        ? BridgeRule<EventNamed<Type>, ElementFor<Type, Selector>>
        : BridgeRule<EventNamed<Key>, Root>);
};

/** Anything with `trigger(name, payload)`, or a function `(name, payload)`. */
export type BridgeTarget =
  { trigger(name: never, ...args: never): unknown } | ((name: string, payload: never) => unknown);
