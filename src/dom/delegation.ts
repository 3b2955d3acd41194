// Works out which elements a DOM event counts for.
// Methods come from the prototype, because a form's fields hide its members of the same name.

/** Text nodes and shadow roots have no such method, and match nothing. */
export const matches = (target: EventTarget, selector: string): boolean =>
  !!Object.getPrototypeOf(target).matches?.call(target, selector);

/** A window's document, and any other root itself. */
export const nodeOf = (root: EventTarget): Node =>
  (root as Window).window === root ? (root as Window).document : (root as Node);

export const allMatches = (node: Node, selector: string): EventTarget[] => [
  ...Object.getPrototypeOf(node).querySelectorAll.call(node, selector),
];

/** What the event counts for, innermost first. The root comes last. */
export function candidates(event: Event, root: EventTarget): EventTarget[] {
  // The path is fixed when the event starts, so it still holds what a handler has since removed.
  const path = event.composedPath();
  return path.slice(0, path.indexOf(root) + 1).filter(
    (target, index) =>
      // An event that doesn't bubble happens to one element, and to the shadow host around it.
      (event.bubbles || !index || target === event.target || target === root) &&
      !(event.type.endsWith('click') && matches(target, ':disabled')),
  );
}

/** The closed shadow trees around a node, innermost first. An event's path shows nothing inside one from outside. */
export function closedTrees(node: Node): ShadowRoot[] {
  const tree = Node.prototype.getRootNode.call(node) as ShadowRoot;
  return tree.mode ? [tree, ...closedTrees(tree.host)].filter(({ mode }) => mode === 'closed') : [];
}
