// What one rule does with an event that has matched it.

import { expected } from '../core/checks.js';
import { allMatches } from './delegation.js';
import { readChord } from './keys.js';
import type { BridgeRule } from './rules.js';

export type Trigger = (name: string, payload: unknown) => unknown;

export interface Rule extends BridgeRule<Event, EventTarget> {
  type: string;
  selector?: string;
  /** Triggers, if the rule lets the event through and has not ended. */
  apply(event: Event, element: EventTarget): void;
}

/** Once `signal` has aborted, the rule triggers nothing, not even what waits. */
export function readRule(
  text: string,
  value: string | BridgeRule<Event, EventTarget>,
  trigger: Trigger,
  signal: AbortSignal,
): Rule {
  const [type, selector] = text.trim().split(/\s+([^]+)/);
  const rule = typeof value === 'string' ? { name: value } : { ...value };
  if (!rule.name) throw expected(`a name for "${text}"`, rule.name);
  if (!((rule.debounce ?? 0) >= 0)) throw expected(`milliseconds for "${text}"`, rule.debounce);
  // The browser's own SyntaxError quotes the selector.
  if (selector) allMatches(document.createElement('i'), selector);
  const chords = [rule.key ?? []].flat().map(readChord);
  const timers = new WeakMap<EventTarget, ReturnType<typeof setTimeout>>();
  let isSpent: boolean | undefined;

  function apply(event: Event, element: EventTarget): void {
    try {
      if (isSpent || signal.aborted) return;
      if (rule.key && !chords.some((isPressed) => isPressed(event as KeyboardEvent))) return;
      if (rule.when && !rule.when(event, element)) return;
      const name = typeof rule.name === 'function' ? rule.name(event, element) : rule.name;
      if (!name) return;
      if (rule.preventDefault) event.preventDefault();
      // An event that doesn't bubble is caught on its way down, and has yet to reach its element.
      if (rule.stopPropagation && (event.bubbles || rule.capture)) event.stopPropagation();
      const payload = rule.data ? rule.data(event, element) : { event, element };
      const fire = (): void => {
        if (isSpent || signal.aborted) return;
        isSpent = rule.once;
        trigger(name, payload);
      };
      clearTimeout(timers.get(element));
      if (rule.debounce) timers.set(element, setTimeout(fire, rule.debounce));
      else fire();
    } catch (error) {
      // Thrown apart, it reaches the console as any listener's error does, and costs no other match.
      queueMicrotask(() => {
        throw error;
      });
    }
  }

  return { ...rule, type, selector, apply };
}
