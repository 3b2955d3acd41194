// bridge: turns element events into triggers.

import { expected } from '../core/checks.js';
import { candidates, checkSelector, matches } from './delegation.js';
import type { BridgeRule, BridgeRules, BridgeTarget } from './rules.js';

type Trigger = (name: string, payload: unknown) => unknown;
type Rule = BridgeRule<Event, EventTarget> & { type: string; selector?: string };

function readRule([key, value]: [string, string | BridgeRule<Event, EventTarget>]): Rule {
  const [type, selector] = key.trim().split(/\s+(.+)/s);
  const rule = typeof value === 'string' ? { name: value } : value;
  if (!rule?.name) throw expected(`a name for "${key}"`, rule?.name);
  if (selector) checkSelector(selector);
  return { ...rule, type, selector };
}

/** Without a reason to say either, it is left to the browser, whose default depends on the event. */
const isPassive = (rules: Rule[]): boolean | undefined =>
  rules.some((rule) => rule.preventDefault || rule.passive === false)
    ? false
    : rules.every((rule) => rule.passive) || undefined;

/**
 * Turns DOM events on and below `root` into triggers on `target`, and returns a function that
 * removes every listener.
 *
 * @example
 * const stop = bridge(document, bus, {
 *   'click #close': 'dialog.close',
 *   keydown: { name: 'dialog.cancel', when: (event) => event.key === 'Escape' },
 * });
 */
export function bridge<Keys extends string, Root extends EventTarget>(
  root: Root | null,
  target: BridgeTarget,
  rules: BridgeRules<Keys, NoInfer<Root>>,
  { signal }: { signal?: AbortSignal } = {},
): () => void {
  if (!root?.addEventListener) throw expected('an EventTarget as root', root);
  const receiver = target as Trigger & { trigger?: Trigger };
  if (typeof (receiver?.trigger ?? receiver) !== 'function') throw expected('a target with trigger()', target);
  const active = new Set(Object.entries(rules as Record<string, string | Rule>).map(readRule));
  const listening = new AbortController();

  const apply = (rule: Rule, event: Event, element: EventTarget): void => {
    if (rule.when && !rule.when(event, element)) return;
    const name = typeof rule.name === 'function' ? rule.name(event, element) : rule.name;
    if (!name) return;
    if (rule.once) active.delete(rule);
    if (rule.preventDefault) event.preventDefault();
    // An event that doesn't bubble is caught on its way down, and has yet to reach its element.
    if (rule.stopPropagation && (event.bubbles || rule.capture)) event.stopPropagation();
    const payload = rule.data ? rule.data(event, element) : { event, element };
    if (receiver.trigger) receiver.trigger(name, payload);
    else receiver(name, payload);
  };

  // One listener serves all the rules of a type, so that inner elements go first across rules too.
  const listener = (capture: boolean, top: EventTarget) => (event: Event) => {
    const wasStopped = event.cancelBubble;
    for (const element of candidates(event, top)) {
      if (event.cancelBubble !== wasStopped) break;
      for (const rule of active) {
        const { type, selector } = rule;
        try {
          if (
            type === event.type &&
            capture === !!(rule.capture || (selector && !event.bubbles)) &&
            (element === root ? !selector : selector && matches(element, selector))
          ) {
            apply(rule, event, element);
          }
        } catch (error) {
          // Thrown apart, it reaches the console as any listener's error does, and costs no other match.
          queueMicrotask(() => {
            throw error;
          });
        }
      }
    }
  };

  for (const type of new Set([...active].map((rule) => rule.type))) {
    const passive = isPassive([...active].filter((rule) => rule.type === type));
    for (const capture of [true, false]) {
      const options = { capture, passive, signal: listening.signal };
      root.addEventListener(type, listener(capture, root), options);
      // An element's load event is the one that never reaches the window.
      const { document } = root as { document?: Document };
      if (type === 'load') document?.addEventListener(type, listener(capture, document), options);
    }
  }

  const stop = (): void => {
    active.clear();
    listening.abort();
  };
  signal?.addEventListener('abort', stop, { signal: listening.signal });
  if (signal?.aborted) stop();
  return stop;
}
