// @vitest-environment happy-dom
// Each press is tried against all the shortcuts at once, so a row also says which of them must not fire.

import { expect, test, vi } from 'vitest';
import { bridge } from '../../src/index.js';

const KEYS = [...'12578aelmoqswyz[]/,@-!ą', 'KeyW', 'KeyZ', 'Digit1', 'BracketLeft', 'Escape', 'Left'];
const MODIFIERS = ['', 'Shift+', 'Mod+', 'Mod+Shift+', 'Alt+', 'Mod+Alt+', 'Mod+Alt+Shift+'];
const SHORTCUTS = KEYS.flatMap((key) => MODIFIERS.map((modifiers) => modifiers + key));
const PLATFORMS = { Windows: 'Win32', Mac: 'MacIntel', Linux: 'Linux x86_64' };

/** A press is the modifiers, `code` and `key`. `keyCode` is given where the layout makes it differ from `code`. */
const PRESSES = [
  ['US', 'Windows', 'ctrl KeyZ z', 'Mod+z Mod+KeyZ'],
  ['US', 'Windows', 'ctrl shift KeyZ Z', 'Mod+Shift+z Mod+Shift+KeyZ'],
  ['US', 'Windows', 'Digit1 1', '1 Digit1'],
  ['US', 'Windows', 'Numpad1 1', '1'],
  ['US', 'Windows', 'shift Digit1 !', 'Shift+1 ! Shift+! Shift+Digit1'],
  ['US', 'Windows', 'ctrl shift Digit7 &', 'Mod+Shift+7'],
  ['US', 'Windows', 'ctrl alt KeyA a', 'Mod+Alt+a'],
  ['US', 'Windows', 'ctrl alt altGraph KeyA a', 'Mod+Alt+a'],
  ['US', 'Windows', 'ctrl alt shift Digit2 @', 'Mod+Alt+Shift+2 Mod+Alt+@ Mod+Alt+Shift+@'],
  ['US', 'Windows', 'ctrl alt BracketLeft [', 'Mod+Alt+[ Mod+Alt+BracketLeft'],
  ['US', 'Windows', 'alt Slash /', 'Alt+/'],
  ['US', 'Mac', 'meta KeyZ z', 'Mod+z Mod+KeyZ'],
  ['US', 'Mac', 'alt Digit1 ¡', 'Alt+1 Alt+Digit1'],
  ['US', 'Mac', 'alt altGraph KeyA å', 'Alt+a'],
  ['US', 'Mac', 'alt KeyE Dead', 'Alt+e', 229],
  ['US', 'Mac', 'meta alt KeyS ß', 'Mod+Alt+s'],
  ['US', 'Mac', 'alt BracketLeft “', 'Alt+BracketLeft'],
  ['US', 'Mac', 'meta alt BracketLeft [', 'Mod+Alt+[ Mod+Alt+BracketLeft'],
  ['US', 'Mac', 'alt ArrowLeft ArrowLeft', 'Alt+Left'],

  ['German', 'Windows', 'ctrl KeyY z', 'Mod+z', 90],
  ['German', 'Windows', 'ctrl KeyZ y', 'Mod+y Mod+KeyZ', 89],
  ['German', 'Windows', 'ctrl shift Digit7 /', 'Mod+Shift+7 Mod+/ Mod+Shift+/'],
  ['German', 'Windows', 'altGraph Digit8 [', '['],
  ['German', 'Windows', 'ctrl alt altGraph Digit8 [', '['],
  ['German', 'Windows', 'ctrl alt Digit8 [', '['],
  ['German', 'Windows', 'ctrl alt KeyQ @', '@'],
  ['German', 'Windows', 'ctrl alt KeyE €', ''],
  ['German', 'Windows', 'ctrl alt Slash -', 'Mod+Alt+-'],
  ['German', 'Mac', 'alt Digit5 [', '[ Alt+[ Alt+5'],
  ['German', 'Mac', 'meta alt Digit5 [', 'Mod+[ Mod+Alt+[ Mod+Alt+5'],
  ['German', 'Mac', 'alt KeyL @', '@ Alt+@ Alt+l'],

  ['AZERTY', 'Windows', 'ctrl KeyQ a', 'Mod+a', 65],
  ['AZERTY', 'Windows', 'KeyW z', 'z KeyW', 90],
  ['AZERTY', 'Windows', 'ctrl Digit1 &', 'Mod+1 Mod+Digit1'],
  ['AZERTY', 'Windows', 'ctrl Digit2 é', 'Mod+2'],
  ['AZERTY', 'Windows', 'shift Digit1 1', '1 Shift+1 Shift+Digit1'],
  ['AZERTY', 'Windows', 'ctrl KeyM ,', 'Mod+,', 188],
  ['AZERTY', 'Windows', 'altGraph Minus ]', ']'],
  ['AZERTY', 'Mac', 'alt KeyQ æ', 'Alt+a', 65],
  ['AZERTY', 'Mac', 'alt shift Digit5 [', '[ Shift+[ Alt+['],

  ['Russian', 'Windows', 'ctrl KeyZ я', 'Mod+z Mod+KeyZ'],
  ['Russian', 'Windows', 'ctrl shift KeyZ Я', 'Mod+Shift+z Mod+Shift+KeyZ'],
  ['Russian', 'Windows', 'alt KeyZ я', 'Alt+z Alt+KeyZ'],
  ['Russian', 'Windows', 'ctrl alt KeyZ я', 'Mod+Alt+z Mod+Alt+KeyZ'],
  ['Russian', 'Windows', 'KeyW ц', 'w KeyW'],
  ['Russian', 'Windows', 'altGraph Digit8 ₽', ''],
  ['Russian', 'Mac', 'meta KeyZ я', 'Mod+z Mod+KeyZ', 90],
  ['Hebrew', 'Windows', 'ctrl KeyQ /', 'Mod+q Mod+/', 81],

  ['Polish', 'Windows', 'altGraph KeyA ą', 'ą'],
  ['Polish', 'Windows', 'altGraph KeyZ ż', ''],
  ['Polish', 'Windows', 'ctrl alt altGraph KeyA ą', 'ą'],
  ['Polish', 'Windows', 'ctrl alt KeyS ś', ''],
  ['Polish', 'Windows', 'ctrl alt shift KeyS Ś', ''],
  ['Polish', 'Linux', 'KeyA ą', 'ą'],
  ['Hungarian', 'Windows', 'ctrl alt KeyM <', '', 77],
  ['Czech', 'Windows', 'ctrl alt Digit2 ˇ', ''],
  ['Polish', 'Mac', 'alt KeyA ą', 'Alt+a ą Alt+ą'],

  ['Dvorak', 'Windows', 'ctrl Slash z', 'Mod+z', 90],
  ['Dvorak', 'Windows', 'ctrl KeyS o', 'Mod+o', 79],
  ['Dvorak', 'Windows', 'ctrl KeyW ,', 'Mod+, Mod+KeyW', 188],
  ['Dvorak', 'Mac', 'meta KeyZ ;', 'Mod+KeyZ', 186],
  ['Dvorak', 'Mac', 'alt KeyS ø', 'Alt+o', 79],

  ['remapped', 'Windows', 'CapsLock Escape', 'Escape'],
  ['remapped', 'Windows', 'Escape CapsLock', ''],
  ['remapped', 'Windows', 'KeyS ArrowLeft', 'Left'],
];

test.each(PRESSES)('on a %s keyboard under %s, "%s" fires just "%s"', (_, system, press, expected, keyCode = 0) => {
  vi.spyOn(navigator, 'platform', 'get').mockReturnValue(PLATFORMS[system]);
  const [key, code, ...held] = press.split(' ').reverse();
  const modifiers = Object.fromEntries(held.map((name) => [`${name}Key`, true]));
  const event = new KeyboardEvent('keydown', { key, code, keyCode, ...modifiers });
  event.getModifierState = (name) => name === 'AltGraph' && held.includes('altGraph');

  const root = document.createElement('div');
  const fired = [];
  bridge(root, (name) => fired.push(name), { keydown: SHORTCUTS.map((key) => ({ name: key, key })) });
  root.dispatchEvent(event);
  expect(fired.sort()).toEqual(expected.split(' ').filter(Boolean).sort());
});
