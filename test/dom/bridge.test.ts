// @vitest-environment happy-dom
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { bridge, Emitter } from '../../src/index.js';
import { throwing } from '../support/helpers.js';

let root, button, target;

beforeEach(() => {
  document.body.innerHTML =
    '<main class="x"><ul class="x"><li class="x"><button data-go="a b">x</button></li></ul></main>';
  [root, button, target] = [document.querySelector('main'), document.querySelector('button'), vi.fn()];
});

const names = () => target.mock.calls.map(([name]) => name);
const click = () => button.dispatchEvent(new MouseEvent('click', { bubbles: true, cancelable: true }));

test('the one payload is the event and the match, else the root', () => {
  const [emitter, handler] = [new Emitter(), vi.fn()];
  emitter.on('*', handler);
  bridge(root, emitter, { click: 'root', 'click li': 'item' });
  click();
  const event = expect.any(MouseEvent);
  expect(handler.mock.calls).toEqual([
    ['item', { event, element: button.parentNode }],
    ['root', { event, element: root }],
  ]);
});

test('a selector may hold spaces, commas and line ends, and matches only below the root', () => {
  bridge(root, target, { ' click \n .x,\n [data-go="a b"] ': { name: (_, element) => element.localName } });
  click();
  expect(names()).toEqual(['button', 'li', 'ul']);
});

test('data makes the payload', () => {
  bridge(root, target, { 'click button': { name: 'go', data: (event, element) => [event.type, element.dataset.go] } });
  click();
  expect(target.mock.calls).toEqual([['go', ['click', 'a b']]]);
});

test('an event that when or name turns down is not prevented, and does not use up once', () => {
  let [allowed, name] = [false, 'go'];
  bridge(root, target, { 'click .x': { name: () => name, when: () => allowed, once: true, preventDefault: true } });
  const proceeded = [click()];
  [allowed, name] = [true, undefined];
  proceeded.push(click());
  name = 'go';
  proceeded.push(click(), click());
  expect([proceeded, names()]).toEqual([[true, true, false, true], ['go']]);
});

test('stopPropagation on an event that does not bubble leaves the element its own listeners', () => {
  const own = vi.fn();
  button.addEventListener('focus', own);
  bridge(root, target, { 'focus button, .x': { name: 'focus', stopPropagation: true } });
  button.focus();
  expect([names(), own.mock.calls.length]).toEqual([['focus'], 1]);
});

test('a handler that stops the DOM event keeps it from outer matches', () => {
  target.mockImplementation((_, { event }) => event.stopPropagation());
  bridge(root, target, { 'click .x': 'go' });
  click();
  expect(names()).toEqual(['go']);
});

test('a trigger that throws costs the outer matches nothing, and its error surfaces', () => {
  const later = vi.spyOn(globalThis, 'queueMicrotask').mockImplementation(() => {});
  target.mockImplementationOnce(throwing(new Error('oops')));
  bridge(root, target, { 'click .x': 'go' });
  click();
  expect(names()).toEqual(['go', 'go']);
  expect(later.mock.calls[0][0]).toThrow('oops');
});

test('stopping inside a trigger ends the rest of that event', () => {
  const stop = bridge(root, target, { 'click .x': 'go' });
  target.mockImplementation(stop);
  click();
  click();
  expect(names()).toEqual(['go']);
});

test('stop and the signal remove every listener, and an aborted signal leaves none', () => {
  const added = vi.spyOn(root, 'addEventListener');
  const controller = new AbortController();
  bridge(root, target, { click: 'a', 'focus button': 'b' })();
  bridge(root, target, { click: 'c' }, { signal: controller.signal });
  controller.abort();
  bridge(root, target, { click: 'd' }, { signal: controller.signal });
  click();
  expect([names(), added.mock.calls.filter(([, , { signal }]) => !signal.aborted)]).toEqual([[], []]);
});

test.each([
  ['a null root', () => bridge(null, target, { click: 'a' }), 'Expected an EventTarget as root, got null'],
  ['a target without trigger', () => bridge(root, {}, { click: 'a' }), 'Expected a target with trigger(), got object'],
  [
    'a rule without a name',
    () => bridge(root, target, { click: 'a', keyup: {} }),
    'Expected a name for "keyup", got undefined',
  ],
  ['a bad selector', () => bridge(root, target, { click: 'a', 'keyup [': 'b' }), "'[' is not a valid selector"],
])('%s throws at the call and attaches nothing', (_, call, message) => {
  const added = vi.spyOn(root, 'addEventListener');
  expect(call).toThrow(message);
  expect(added).not.toHaveBeenCalled();
});

test('an array gives one key several rules, which run in its order', () => {
  bridge(root, target, {
    'click button': ['first', { name: 'never', when: () => false }, { name: 'once', once: true }],
    click: [],
  });
  click();
  click();
  expect(names()).toEqual(['first', 'once', 'first']);
});

test('an unknown field gets one warning that names it, and the rule still works', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  bridge(root, target, { 'click button': [{ name: 'go', keys: 'a', whileTyping: true, repeat: true }], keyup: 'up' });
  click();
  click();
  expect(warn.mock.calls).toEqual([['The bridge\'s rule for "click button" has an unknown field, "keys"']]);
  expect(names()).toEqual(['go', 'go']);
});

test('repeat: false triggers once for a held key, and prevents the default of its repeats too', () => {
  bridge(root, target, { keydown: [{ name: 'once', repeat: false, preventDefault: true }, 'each'] });
  const proceeded = [false, true, true].map((repeat) =>
    root.dispatchEvent(new KeyboardEvent('keydown', { key: 's', repeat, cancelable: true })),
  );
  expect(names()).toEqual(['once', 'each', 'each', 'each']);
  expect(proceeded).toEqual([false, false, false]);
});

test('repeat: false still stops the repeats', () => {
  const above = vi.fn();
  root.addEventListener('keydown', above);
  bridge(button, target, { keydown: { name: 'go', repeat: false, stopPropagation: true } });
  button.dispatchEvent(new KeyboardEvent('keydown', { key: 's', repeat: true, bubbles: true }));
  expect([names(), above.mock.calls]).toEqual([[], []]);
});

test('whileTyping: false takes an element with an EditContext for editable content', () => {
  bridge(root, target, { keydown: [{ name: 'quiet', whileTyping: false }, 'always'] });
  const editor = Object.assign(root.firstChild, { editContext: {} });
  for (const element of [editor, root])
    element.dispatchEvent(new KeyboardEvent('keydown', { key: 'a', bubbles: true }));
  expect(names()).toEqual(['always', 'quiet', 'always']);
});

describe('key', () => {
  /** A chord such as "ctrl shift a": the modifiers that are down, and then `event.key`. */
  function triggers(key, pressed, more = {}) {
    const parts = pressed.split(/ (?!$)/);
    const init = { key: parts.pop(), ...Object.fromEntries(parts.map((part) => [`${part}Key`, true])), ...more };
    const stop = bridge(root, target.mockClear(), { keydown: { name: 'go', key } });
    root.dispatchEvent(new KeyboardEvent('keydown', init));
    stop();
    return names().length > 0;
  }

  test.each([
    ['escape', 'Escape', true],
    ['Escape', 'shift Escape', false],
    ['Shift+Tab', 'shift Tab', true],
    ['Shift+Tab', 'Tab', false],
    ['a', 'shift A', false],
    ['shift+a', 'shift A', true],
    ['Control+é', 'ctrl shift É', false],
    ['Ctrl+Alt+k', 'ctrl alt k', true],
    ['?', 'shift ?', true],
    ['?', 'ctrl ?', false],
    ['Shift+?', '?', false],
    ['Space', ' ', true],
    ['+', 'shift +', true],
    ['Meta++', 'meta +', true],
    ['Shift', 'shift Shift', true],
    [['a', 'b'], 'b', true],
    ['Esc', 'Escape', true],
    ['Shift+Del', 'shift Delete', true],
    ['Up', 'ArrowUp', true],
    ['down', 'ArrowDown', true],
    ['Alt+Left', 'alt ArrowLeft', true],
    ['Right', 'ArrowRight', true],
    ['Ctrl', 'ctrl Control', true],
  ])('%j, for the press "%s", triggers: %s', (key, pressed, expected) => {
    expect(triggers(key, pressed)).toBe(expected);
  });

  test.each([
    ['MacIntel', 'meta'],
    ['iPhone', 'meta'],
    ['Win32', 'ctrl'],
  ])('on %s, Mod is %s', (platform, modifier) => {
    vi.spyOn(navigator, 'platform', 'get').mockReturnValue(platform);
    expect(['meta', 'ctrl'].filter((held) => triggers('Mod+Enter', `${held} Enter`))).toEqual([modifier]);
  });

  test('never counts during a composition', () => {
    expect([{ isComposing: true }, { keyCode: 229 }].map((more) => triggers('Enter', 'Enter', more))).toEqual([
      false,
      false,
    ]);
  });

  test.each(['Hyper+a', 'Mod+', '', 'a+b', 'Ctrl + K', 'Ctrl-K', 'Mod K'])('"%s" is refused at the call', (key) => {
    expect(() => bridge(root, target, { keydown: { name: 'go', key } })).toThrow(`Shift or Meta, got "${key}"`);
  });
});

describe('debounce', () => {
  const data = (event, element) => `${element.localName} ${event.detail}`;
  const clickWith = (detail) =>
    button.dispatchEvent(new MouseEvent('click', { bubbles: true, cancelable: true, detail }));

  test("triggers once for each element, with its last event's payload, and prevents the default at once", () => {
    vi.useFakeTimers();
    bridge(root, target, { 'click .x': { name: 'go', debounce: 100, preventDefault: true, data } });
    const proceeded = [1, 2].map((detail) => [clickWith(detail), vi.advanceTimersByTime(99)][0]);
    expect([proceeded, names()]).toEqual([[false, false], []]);
    vi.advanceTimersByTime(1);
    expect(target.mock.calls).toEqual([
      ['go', 'li 2'],
      ['go', 'ul 2'],
    ]);
  });

  test('with once triggers once, after the last event, and stopping drops what waits', () => {
    vi.useFakeTimers();
    bridge(root, target, { 'click .x': { name: 'once', debounce: 100, once: true, data } });
    const stop = bridge(root, target, { click: { name: 'stopped', debounce: 100 } });
    [1, 2].forEach(clickWith);
    stop();
    vi.runAllTimers();
    expect(target.mock.calls).toEqual([['once', 'li 2']]);
  });

  test('is refused unless it is milliseconds', () => {
    expect(() => bridge(root, target, { input: { name: 'go', debounce: -1 } })).toThrow(
      'milliseconds for "input", got -1',
    );
  });
});
