// bridge: turns element events into triggers.

import { expected } from '../core/checks.js';
import { allMatches, candidates, closedTrees, matches, nodeOf } from './delegation.js';
import type { BridgeOptions, BridgeRules, BridgeTarget } from './rules.js';
import { readRule, type Rule, type Trigger } from './triggers.js';

type Listen = (target: EventTarget, capture: boolean, listener: (event: Event) => void) => void;

/** Without a reason to say either, it is left to the browser, whose default depends on the event. */
const isPassive = (rules: Rule[]): boolean | undefined =>
  rules.some((rule) => rule.preventDefault || rule.passive === false)
    ? false
    : rules.every((rule) => rule.passive) || undefined;

/** One listener for each phase serves all the rules of a type, so that inner elements go first across rules too. */
function listenInside(root: EventTarget, type: string, rules: Rule[], listen: Listen): void {
  const node = nodeOf(root);
  /** How things were on the event's way down, before any handler below disabled or removed an element. */
  const beginnings = new WeakMap<Event, [path: EventTarget[], scoped: (EventTarget[] | undefined)[]]>();
  const listener = (capture: boolean, top: EventTarget) => (event: Event) => {
    if (capture || !beginnings.has(event)) {
      // To `matches`, :scope is the element itself.
      const scoped = rules.map(({ selector = '' }) =>
        /:scope/i.test(selector) ? allMatches(node, selector) : undefined,
      );
      beginnings.set(event, [candidates(event, top), scoped]);
    }
    const [path, scoped] = beginnings.get(event)!;
    const wasStopped = event.cancelBubble;
    for (const element of path) {
      if (event.cancelBubble !== wasStopped) break;
      rules.forEach((rule, index) => {
        const { selector } = rule;
        const isPhase = capture === !!(rule.capture || (selector && !event.bubbles));
        const isMatch =
          element === root ? !selector : selector && (scoped[index]?.includes(element) ?? matches(element, selector));
        if (isPhase && isMatch) rule.apply(event, element);
      });
    }
  };
  for (const capture of [true, false]) listen(root, capture, listener(capture, root));
  // An element's load event never reaches the window, and Chromium makes no mouseenter that only a window waits for.
  if (node !== root) listen(node, true, type === 'load' ? listener(true, node) : () => {});
}

/** It listens where an event begins, so nothing has been removed yet, and an event under way is past. */
function listenOutside(root: EventTarget, rule: Rule, listen: Listen): void {
  const node = nodeOf(root);
  const trees = closedTrees(node);
  [...trees, (node.ownerDocument ?? (node as Document)).defaultView ?? node].forEach((top, index) =>
    listen(top, true, (event) => {
      const path = event.composedPath();
      const inside = rule.selector ? allMatches(node, rule.selector) : [root];
      // What goes into a closed tree is left to the listener there.
      const isOutside = ![...inside, trees[index - 1]?.host].some((element) => path.includes(element));
      if (isOutside && inside[0] && path[1]) rule.apply(event, inside[0]);
    }),
  );
}

/**
 * Turns DOM events on and below `root` into triggers on `target`, and returns a function that
 * removes every listener.
 *
 * @example
 * const stop = bridge(document, bus, {
 *   'click #close': 'dialog.close',
 *   keydown: { name: 'dialog.cancel', key: 'Escape' },
 * });
 */
export function bridge<Keys extends string, Root extends EventTarget>(
  root: Root | null,
  target: BridgeTarget,
  rules: BridgeRules<Keys, NoInfer<Root>>,
  { signal }: BridgeOptions = {},
): () => void {
  if (!root?.addEventListener) throw expected('an EventTarget as root', root);
  const receiver = target as Trigger & { trigger?: Trigger };
  if (typeof (receiver?.trigger ?? receiver) !== 'function') throw expected('a target with trigger()', target);
  const trigger: Trigger = (name, payload) =>
    receiver.trigger ? receiver.trigger(name, payload) : receiver(name, payload);
  const listening = new AbortController();
  const stop = (): void => listening.abort();
  const all = Object.entries(rules as Record<string, string | Rule>).map(([text, rule]) =>
    readRule(text, rule, trigger, listening.signal),
  );

  for (const type of new Set(all.map((rule) => rule.type))) {
    const ofType = all.filter((rule) => rule.type === type);
    const listen: Listen = (at, capture, listener) =>
      at.addEventListener(type, listener, { capture, passive: isPassive(ofType), signal: listening.signal });
    listenInside(
      root,
      type,
      ofType.filter((rule) => !rule.outside),
      listen,
    );
    for (const rule of ofType) if (rule.outside) listenOutside(root, rule, listen);
  }

  signal?.addEventListener('abort', stop, { signal: listening.signal });
  if (signal?.aborted) stop();
  return stop;
}
