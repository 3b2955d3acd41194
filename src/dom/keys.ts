// A rule's `key`: which keys, with which modifiers.

import { expected } from '../core/checks.js';

const MODIFIERS = ['alt', 'ctrl', 'meta', 'shift'] as const;

/** Safari ends a composition before its last key, which only this code then gives away. */
const COMPOSING = 229;

/** One spelling for a key or a modifier, whether a rule or an event names it. */
const spell = (text: string): string => text.toLowerCase().replace('control', 'ctrl').replace(/^ $/, 'space');

/** A function that says whether an event is the chord, such as `'Mod+Enter'`. */
export function readChord(chord: string): (event: KeyboardEvent) => boolean {
  const mod = /Mac|iP/.test(navigator.platform) ? 'meta+' : 'ctrl+';
  // A plus with nothing before it is the key.
  const held = spell(chord).replace('mod+', mod).split(/\b\+/);
  const key = held.pop()!;
  // 'Ctrl + K' and 'Ctrl-K' would be taken for the names of keys, and never fire.
  if (/^$| |.[+-]/.test(key) || held.some((part) => !MODIFIERS.includes(part as never))) {
    throw expected('a key, after Mod, Control, Alt, Shift or Meta', chord);
  }
  // A symbol has no case, and whether it takes Shift depends on the keyboard.
  const free = key === key.toUpperCase() ? 'shift' : key;
  return (event) =>
    !event.isComposing &&
    event.keyCode !== COMPOSING &&
    spell(event.key ?? '') === key &&
    MODIFIERS.every((name) => (held.includes(name) ? event[`${name}Key`] : !event[`${name}Key`] || name === free));
}
