import { expect, test } from '../support/fixtures.mjs';

// The browser logs each refused connection.
test.use({ expectedErrors: /WebSocket|ws:\/\// });

const text = (selector) => document.querySelector(selector).textContent;

test('with only direct.min.js, a click gets answers from a worker and a server, before and after the server restarts', async ({
  open,
  serve,
}) => {
  const first = await serve({ peer: 'first' });
  const tab = await open(`/direct.html?server=${first.proxy.url}`);
  await tab.click('button');
  await tab.expect(text, '#answers').toBe('1 first\n');

  await first.stop();
  await tab.expect(text, '#status').toBe('waiting');
  await tab.click('button');
  first.proxy.target = (await serve({ peer: 'second' })).port;
  await tab.expect(text, '#answers').toBe('1 first\n4 second\n');
  await tab.click('button');
  await tab.expect(text, '#answers').toBe('1 first\n4 second\n9 second\n');

  const scripts = await tab.run(() => [...document.scripts].flatMap(({ src }) => (src ? new URL(src).pathname : [])));
  expect(scripts).toEqual(['/dist/direct.min.js']);
});
