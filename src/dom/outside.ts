// Listens for a rule with `outside`, which fires for events in the rest of the document.

import { allMatches, closedTrees, nodeOf } from './elements.js';
import type { Rule } from './rule.js';

/** It listens where an event begins, so nothing has been removed yet, and an event under way is past. */
export function listenOutside(root: EventTarget, rule: Rule, options: AddEventListenerOptions): void {
  const node = nodeOf(root);
  const insideElements = (): EventTarget[] => (rule.selector ? allMatches(node, rule.selector) : [root]);
  /** The path of a press that began inside, until its click comes. */
  let pressPath: WeakSet<EventTarget> | undefined;

  function notePress(event: Event): void {
    const path = event.composedPath();
    const isInside = insideElements().some((element) => path.includes(element));
    pressPath = isInside ? new WeakSet(path) : undefined;
  }

  function applyRule(event: Event): void {
    const path = event.composedPath();
    const [target, parent] = path;
    const inside = insideElements();
    // A browser gives the click to the nearest element that is around both the press and the release.
    const beganInside = pressPath?.has(target) || inside.some((element) => path.includes(element));
    pressPath = undefined;
    // An event of the window itself, such as its `blur`, has no parent and is nowhere in the document.
    if (!beganInside && inside.length > 0 && parent) rule.apply(event, inside[0]);
  }

  /** What goes into `innerTree`, which is closed, is left to the listener there. */
  function listen(top: EventTarget, innerTree?: ShadowRoot): void {
    function onEvent(event: Event): void {
      if (!innerTree || !event.composedPath().includes(innerTree.host)) applyRule(event);
    }
    top.addEventListener(rule.type, onEvent, { ...options, capture: true });
    if (rule.type.endsWith('click')) top.addEventListener('pointerdown', notePress, { ...options, capture: true });
  }

  const trees = closedTrees(node);
  const view = (node.ownerDocument ?? (node as Document)).defaultView ?? node;
  [...trees, view].forEach((top, index) => listen(top, trees[index - 1]));
}
