// Listens for the rules that fire on and below the root, and works out which elements an event counts for.

import { allMatches, matches, nodeOf } from './elements.js';
import type { Rule } from './rule.js';

/** How things were on an event's way down, before any handler below disabled or removed an element. */
interface Snapshot {
  /** What the event counts for, innermost first. The root comes last. */
  elements: EventTarget[];
  /** What each rule with `:scope` in its selector matched. `matches` would take `:scope` for the element itself. */
  scoped: Map<Rule, EventTarget[]>;
}

/** The path is fixed when the event starts, so it still holds what a handler has since removed. */
function elementsOf(event: Event, top: EventTarget): EventTarget[] {
  const path = event.composedPath();
  return path.slice(0, path.indexOf(top) + 1).filter((element) => {
    if (event.type.endsWith('click') && matches(element, ':disabled')) return false;
    if (event.bubbles || element === top) return true;
    // An event that doesn't bubble happens to one element, and to the shadow host around it.
    return element === path[0] || element === event.target;
  });
}

function takeSnapshot(event: Event, top: EventTarget, rules: Rule[]): Snapshot {
  const scoped = new Map<Rule, EventTarget[]>();
  for (const rule of rules) {
    if (rule.selector && /:scope/i.test(rule.selector)) scoped.set(rule, allMatches(nodeOf(top), rule.selector));
  }
  return { elements: elementsOf(event, top), scoped };
}

/** An event that doesn't bubble can be delegated only on its way down. */
const runsOnWayDown = ({ capture, selector }: Rule, event: Event): boolean =>
  !!capture || (!!selector && !event.bubbles);

/** One listener for each phase serves all the rules of a type, so that inner elements go first across rules too. */
export function listenInside(root: EventTarget, type: string, rules: Rule[], options: AddEventListenerOptions): void {
  const snapshots = new WeakMap<Event, Snapshot>();

  function isMatch(rule: Rule, element: EventTarget, { scoped }: Snapshot): boolean {
    if (element === root) return !rule.selector;
    if (!rule.selector) return false;
    return scoped.get(rule)?.includes(element) ?? matches(element, rule.selector);
  }

  function listen(top: EventTarget, capture: boolean): void {
    function applyRules(event: Event): void {
      if (capture || !snapshots.has(event)) snapshots.set(event, takeSnapshot(event, top, rules));
      const snapshot = snapshots.get(event)!;
      const dueRules = rules.filter((rule) => runsOnWayDown(rule, event) === capture);
      // Only a stop by one of these rules or their handlers ends the loop, and not one by an earlier listener here.
      const wasStopped = event.cancelBubble;
      for (const element of snapshot.elements) {
        if (event.cancelBubble && !wasStopped) return;
        for (const rule of dueRules) {
          if (isMatch(rule, element, snapshot)) rule.apply(event, element);
        }
      }
    }
    top.addEventListener(type, applyRules, { ...options, capture });
  }

  listen(root, true);
  listen(root, false);

  const node = nodeOf(root);
  const isWindow = node !== root;
  // An element's load event never reaches the window.
  if (isWindow && type === 'load') listen(node, true);
  // Chromium makes no mouseenter that only a window waits for.
  else if (isWindow) node.addEventListener(type, () => {}, { ...options, capture: true });
}
