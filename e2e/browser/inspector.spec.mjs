/* global bus, facts, hide, panel, rows -- set by strict.js, in a page under default-src 'self' with Trusted Types required */
import { expect, test as base } from '../support/fixtures.mjs';

const test = base.extend({ tab: async ({ open }, use) => use(await open('/strict.html')) });
const inPanel = (selector) => `busbar-inspector >> ${selector}`;
const counted = () => panel.querySelector('.count').textContent;

test('it marks what went wrong, shows links and retained values, and a row opens by keyboard to say why', async ({
  tab,
}) => {
  await tab.run(async () => {
    const [far, { port1, port2 }] = [new Busbar.Bus(), new MessageChannel()];
    Busbar.link(bus, new BroadcastChannel('c'), { label: 'tabs' });
    Busbar.link(far, port2, { outgoing: ['**'], incoming: ['**'] });
    await Busbar.link(bus, port1, { label: 'worker', outgoing: ['order.*'], incoming: ['order.*'] }).ready;
    bus.handle('slow', () => new Promise((resolve) => setTimeout(resolve, 1100)));
    await Promise.allSettled([bus.send('slow'), bus.send('absent')]);
    bus.trigger('slow');
    Busbar.retain(bus, 'user', 'ada');
    bus.on('order.placed', bus.f('order.paid'));
    bus.on('order.paid', () => bus.trigger('order.shipped', { sku: '<img src=x onerror=alert(1)>' }));
    far.trigger('secret', 1);
    far.trigger('order.placed');
  });
  await tab
    .expect(() => rows())
    .toEqual([
      'event order.shipped {sku: "<img src=x onerror=alert(1)>"}',
      'event order.paid',
      'event order.placed',
      'blocked secret 1 refused',
      expect.stringMatching(/^warning slow .* only handle\(\) serves it.* likely mistake$/),
      'event slow nobody heard',
      'command absent NO_HANDLER',
      'command slow slow',
      'status worker open',
    ]);
  await tab.expect(() => facts('.overview')).toEqual({ Links: 'tabs: waitingworker: open', Retained: 'user "ada"' });
  await tab.run(() => panel.querySelector('summary').focus());
  for (const key of ['Enter', 'ArrowDown', 'ArrowDown', 'Enter']) await tab.press(key);
  await tab
    .expect(() => [facts('li:first-child'), facts('li:nth-child(3)')['Came from'], panel.querySelector('img')])
    .toEqual([
      {
        Values: '{sku: "<img src=x onerror=alert(1)>"}',
        Handlers: expect.stringMatching(/^0, in [\d.]+ ms$/),
        'Left by': 'worker',
        'Kept from': 'tabs (not in outgoing)',
        'Caused by': 'order.paid ← order.placed',
      },
      'worker',
      null,
    ]);
});

test.describe(() => {
  // Firefox logs a rejection even if the page has prevented that.
  test.use({ expectedErrors: /on purpose/ });

  test('it shows the errors of handlers, and the page still hears of each rejection once', async ({ open }) => {
    const tab = await open('/mistakes.html');
    await tab
      .expect(() => rows().filter((row) => /threw|rejected/.test(row)))
      .toEqual([
        'warning returns Error: returned on purpose rejected',
        'warning awaits Error: awaited on purpose rejected',
        'event throws Error: thrown on purpose threw',
      ]);
    await tab.expect(() => globalThis.unhandled.sort()).toEqual(['awaited on purpose', 'returned on purpose']);
  });

  test("it shows the rejection of an async handler from another origin's script", async ({ tab, origins }) => {
    await tab.goto('/mistakes.html');
    await tab.run(async (src) => {
      const script = Object.assign(document.createElement('script'), { src });
      await new Promise((resolve) => (document.head.appendChild(script).onload = resolve));
      bus.trigger('far');
    }, `${origins[1]}/far-handler.js`);
    await tab.expect(() => rows()).toContain('warning far Error: rejected on purpose rejected');
  });
});

test('the row of a retained value says that no link carried it', async ({ tab }) => {
  await tab.run(() => Busbar.retain(bus, 'theme').set('dark'));
  await tab.expect(() => rows()).toEqual(['event theme "dark"']);
  await tab.click(inPanel('summary'));
  await tab.expect(() => facts('li')['Left by']).toBe('No link carried this retained value');
});

test('its history is bounded, the focus outlasts a flood, and it filters, pauses and clears', async ({ tab }) => {
  await tab.run(() => bus.trigger('first'));
  await tab.expect(counted).toBe('1 record');
  await tab.run(() => {
    panel.querySelector('summary').focus();
    for (let serial = 1; serial <= 30_000; serial++) bus.trigger('flood.tick', serial);
  });
  await tab.expect(counted).toBe('5,000 records, newest 100 shown');
  expect(await tab.run(() => [rows().length, rows()[0], panel.activeElement.querySelector('b').textContent])).toEqual([
    101,
    'event flood.tick 30000 nobody heard',
    'first',
  ]);
  await tab.click(inPanel('input'));
  await tab.type('*.add');
  await tab.run(() => bus.trigger('cart.add'));
  await tab.expect(() => rows()).toEqual(['event cart.add nobody heard']);
  for (const key of ['Tab', 'Enter']) await tab.press(key);
  await tab.run(() => (bus.trigger('task.add'), new Promise((resolve) => setTimeout(resolve, 500))));
  expect(await tab.run(counted)).toBe('Paused at 1 record');
  await tab.press('Enter');
  await tab.expect(counted).toBe('2 records');
  for (const key of ['Tab', 'Enter']) await tab.press(key);
  await tab.expect(() => rows()).toEqual([]);
});

test("it calls no getter of the user's, and shows odd values as text", async ({ tab }) => {
  await tab.run(() => {
    window.reads = 0;
    const spy = { get: () => window.reads++, enumerable: true };
    class Order {}
    Object.defineProperty(Order.prototype, Symbol.toStringTag, spy);
    const [looped, { proxy, revoke }] = [{}, Proxy.revocable({}, {})];
    looped.self = looped;
    revoke();
    const spied = (value, key) => Object.defineProperty(value, key, spy);
    bus.on('odd', () => {});
    bus.trigger(
      'odd',
      spied(new Order(), 'total'),
      spied([], 0),
      spied(new TypeError('no'), 'name'),
      spied(new Set([1n]), Symbol.iterator),
      spied(document.createElement('p'), 'id'),
      looped,
      proxy,
      Symbol('s'),
    );
  });
  await tab
    .expect(() => [rows(), window.reads])
    .toEqual([
      [
        'event odd Order {total: (getter)}, [(getter)], : no, Set {1}, <p>, {self: (circular)}, (unreadable), Symbol(s)',
      ],
      0,
    ]);
});

test('it takes no style from the page and gives none, fills a narrow parent, and can be removed', async ({ tab }) => {
  const seen = await tab.run(async () => {
    const styleOf = (element, ...names) => names.map((name) => getComputedStyle(element)[name]);
    const floating = [
      styleOf(panel.host, 'position'),
      styleOf(panel.querySelector('h2'), 'fontSize', 'letterSpacing'),
      styleOf(panel.querySelector('h2'), 'color')[0] === 'rgb(255, 0, 255)',
    ];
    const parent = document.querySelector('section');
    hide();
    Object.assign(parent.style, { width: '300px' });
    BusbarInspect.showInspector(bus, { parent });
    bus.trigger('long.'.repeat(100), 'x'.repeat(1000));
    await new Promise((resolve) => setTimeout(resolve, 500));
    const list = parent.lastChild.shadowRoot.querySelector('ol');
    return [
      floating,
      styleOf(parent, 'display'),
      document.querySelectorAll('busbar-inspector').length,
      list.children.length,
      list.scrollWidth - list.clientWidth,
    ];
  });
  expect(seen).toEqual([[['fixed'], ['14px', 'normal'], false], ['block'], 1, 1, 0]);
});

test('its text has a contrast of 4.5 in light and in dark, and Hide folds it to its header', async ({ tab }) => {
  await tab.run(() => (bus.trigger('unheard', 1), bus.send('absent').catch(() => {})));
  await tab.expect(counted).toBe('2 records');
  const [light, dark] = await tab.run(() => {
    const linear = (part) => (part / 255 <= 0.04045 ? part / 255 / 12.92 : ((part / 255 + 0.055) / 1.055) ** 2.4);
    function luminance(colour) {
      const [red, green, blue] = colour.match(/[\d.]+/g).map(linear);
      return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
    }
    function backOf(element) {
      const { backgroundColor } = getComputedStyle(element);
      return backgroundColor.startsWith('rgba') ? backOf(element.parentElement) : luminance(backgroundColor);
    }
    function contrastOf(element) {
      const pair = [luminance(getComputedStyle(element).color), backOf(element)];
      return (Math.max(...pair) + 0.05) / (Math.min(...pair) + 0.05);
    }
    // No driver of all three can set the system's theme, so the rule's condition is set instead.
    const [rule] = [...panel.adoptedStyleSheets[0].cssRules].filter(({ media }) => /dark/.test(media?.mediaText));
    return ['not all', 'all'].map((condition) => {
      rule.media.mediaText = condition;
      const least = Math.min(...[...panel.querySelectorAll('section *')].map(contrastOf));
      return { isDark: backOf(panel.querySelector('section')) < 0.5, least };
    });
  });
  expect([light.isDark, dark.isDark]).toEqual([false, true]);
  expect(Math.min(light.least, dark.least)).toBeGreaterThanOrEqual(4.5);
  const shown = () => [...panel.querySelector('section').children].filter((part) => part.offsetHeight).length;
  await tab.click(inPanel('header button'));
  await tab.expect(shown).toBe(1);
  await tab.click(inPanel('header button'));
  await tab.expect(shown).toBe(3);
});
