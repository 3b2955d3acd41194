// A rule's `key`: reads a shortcut such as 'Mod+Enter', and says whether a key's event is that shortcut.

import { expected } from '../core/checks.js';
import { isApple, isComposing, isTypedWithAltGr, isTypedWithOption, letterOrDigitAt } from './layouts.js';

const MODIFIERS = ['alt', 'control', 'meta', 'shift'];

const SYNONYMS = new Map([
  [' ', 'space'],
  ['ctrl', 'control'],
  ['esc', 'escape'],
  ['del', 'delete'],
  ['up', 'arrowup'],
  ['down', 'arrowdown'],
  ['left', 'arrowleft'],
  ['right', 'arrowright'],
]);

/** The values of `event.code` that are no key's name. `Escape` is both, and must mean the key, wherever a user has put it. */
const PLACE = /^(key.$|digit|numpad|intl|bracket|backquote|backslash|comma|period|slash|semicolon|quote|minus|equal)/;

/** One spelling for a key or a modifier, whether a rule or an event names it. */
function spell(text = ''): string {
  const lower = text.toLowerCase();
  return SYNONYMS.get(lower) ?? lower;
}

function spellModifier(text: string): string {
  if (spell(text) !== 'mod') return spell(text);
  return isApple() ? 'meta' : 'control';
}

/** Whether the event has just the wanted modifiers. Those in `spent` went into typing the key, so they may be held too. */
function hasModifiers(event: KeyboardEvent, wanted: string[], spent: string[] = []): boolean {
  // Windows may tell AltGr as Control and Alt.
  const isAltGr = event.ctrlKey && event.altKey && isTypedWithAltGr(event);
  const held: Record<string, boolean> = {
    alt: event.altKey && !isAltGr,
    control: event.ctrlKey && !isAltGr,
    meta: event.metaKey,
    shift: event.shiftKey,
  };
  return MODIFIERS.every((name) => (wanted.includes(name) ? held[name] : !held[name] || spent.includes(name)));
}

export function readShortcut(shortcut: string): (event: KeyboardEvent) => boolean {
  // A plus with nothing before it is the key.
  const parts = shortcut.split(/\b\+/);
  const key = spell(parts.pop());
  const modifiers = parts.map(spellModifier);
  // 'Ctrl + K' and 'Ctrl-K' would be taken for the names of keys, and never fire.
  const hasSeparator = / |.[+-]/.test(key);
  if (!key || hasSeparator || modifiers.some((name) => !MODIFIERS.includes(name))) {
    throw expected('a key, after Mod, Control, Alt, Shift or Meta', shortcut);
  }
  // A symbol or a digit has no case, and whether it takes Shift depends on the layout.
  const hasCase = key !== key.toUpperCase();
  const namesPlace = PLACE.test(key);

  function isTyped(event: KeyboardEvent): boolean {
    if (spell(event.key) !== key) return false;
    // If the key is a modifier, that modifier is held while it is pressed.
    const spent = [key];
    if (!hasCase) spent.push('shift');
    if (isTypedWithOption(event)) spent.push('alt');
    return hasModifiers(event, modifiers, spent);
  }

  function isAtPlace(event: KeyboardEvent): boolean {
    const place = namesPlace ? event.code : letterOrDigitAt(event);
    return spell(place) === key && !isTypedWithAltGr(event) && hasModifiers(event, modifiers);
  }

  return (event) => !isComposing(event) && (isTyped(event) || isAtPlace(event));
}
