// Works out which elements below a root a DOM event counts for.

/**
 * Takes `matches` from the prototype, because a form's fields hide its members of the same name.
 * Text nodes and shadow roots have none, and match nothing.
 */
export const matches = (target: EventTarget, selector: string): boolean =>
  !!Object.getPrototypeOf(target).matches?.call(target, selector);

/** Throws the browser's own SyntaxError, which quotes the selector. */
export const checkSelector = (selector: string): boolean => matches(document.createElement('i'), selector);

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
