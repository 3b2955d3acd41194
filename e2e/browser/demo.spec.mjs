import { expect, test as base } from '../support/fixtures.mjs';

const test = base.extend({ tab: async ({ open, demo }, use) => use(await open(demo)) });

const board = () =>
  [...document.querySelectorAll('[data-column]')].map((list) =>
    [...list.querySelectorAll('span')].map((title) => title.textContent),
  );
const text = (selector) => document.querySelector(selector).textContent;
const traced = () =>
  [...document.querySelectorAll('#trace li')].map(
    (row) => `${row.children[1].textContent} ${row.children[2].textContent}`,
  );
const focused = () => document.activeElement.id || document.activeElement.querySelector('span')?.textContent;

async function addTask(tab, title) {
  await tab.click('#new-task input');
  await tab.type(title);
  await tab.press('Enter');
}

test("Calamity's View hides on a click on #closeButton, and reopens by keyboard", async ({ tab }) => {
  const isShown = () => document.querySelector('#view').offsetHeight > 0;
  await tab.click('#closeButton');
  await tab.expect(isShown).toBe(false);
  await tab
    .expect(traced)
    .toContainEqual(
      expect.stringMatching(/^view.closeButtonClicked {event: \w+Event\(click\), element: <button#closeButton>}$/),
    );
  await tab.press('Enter');
  await tab.expect(isShown).toBe(true);
  await tab.expect(focused).toBe('closeButton');
});

test('a task that is added shows as text, and moves and goes by mouse and by keys', async ({ tab }) => {
  const title = '<b>tea</b>';
  const columnOf = (title) =>
    [...document.querySelectorAll('.task')].find((task) => task.firstElementChild.textContent === title)?.parentNode
      .dataset.column;
  await addTask(tab, title);
  await tab.expect(traced).toContain(`task.add "${title}"`);
  await tab.click('[data-column="0"] .task:last-child [data-step="1"]');
  await tab.expect(columnOf, title).toBe('1');
  await tab.click('[data-column="1"] .task:last-child span');
  for (const key of ['ArrowRight', 'ArrowRight']) await tab.press(key);
  await tab.expect(columnOf, title).toBe('2');
  await tab.expect(focused).toBe(title);
  await tab.press('Delete');
  await tab.expect(focused).toBe('Run npm start');
  await tab.click('[data-column="1"] [data-remove]');
  await tab.expect(board).toEqual([['Open a second tab', 'Filter the trace by task.*'], [], ['Run npm start']]);
});

test('the worker reports progress, can be cancelled, and gives its result', async ({ tab }) => {
  await tab.click('#job-start');
  await tab.expect(() => document.querySelector('progress').value).toBeGreaterThan(0);
  await tab.click('#job-cancel');
  await tab.expect(text, '#job-status').toBe('Cancelled.');
  await tab.click('#job-start');
  await tab.press('Escape');
  await tab.expect(text, '#job-status').toBe('Cancelled.');
  await tab.click('#job-start');
  await expect
    .poll(() => tab.run(text, '#job-status'), { timeout: 45_000 })
    .toBe('There are 1,270,607 primes below 20,000,000.');
});

test('a second tab catches up, and then both stay in step', async ({ tab, open, demo }) => {
  await addTask(tab, 'one');
  await tab.click('[data-column="2"] [data-remove]');
  const second = await open(demo);
  const toDo = ['Open a second tab', 'Filter the trace by task.*', 'one'];
  await second.expect(board).toEqual([toDo, ['Move this task on'], []]);
  await addTask(second, 'two');
  await tab.expect(board).toEqual([[...toDo, 'two'], ['Move this task on'], []]);
});

test('the trace copes with 10,000 circular values, and filters, pauses and clears', async ({ tab }) => {
  await tab.click('#trace-burst');
  await tab.expect(text, '#trace-count').toBe('10,000 events; the newest 100 are shown');
  const rows = await tab.run(traced);
  expect([rows.length, rows[0]]).toEqual([100, 'burst.tick {serial: 10000, self: (circular)}']);
  expect(await tab.run(text, '#trace time')).toMatch(/^\d\d:\d\d:\d\d\.\d{3}$/);

  await tab.click('#trace-filter');
  await tab.type('task.*');
  await addTask(tab, 'a');
  await tab.expect(traced).toEqual(['task.add "a"']);
  await tab.click('#trace-pause');
  await addTask(tab, 'b');
  await tab.expect(text, '#trace-count').toBe('Paused at 1 event');
  await tab.click('#trace-pause');
  await tab.expect(traced).toEqual(['task.add "b"', 'task.add "a"']);
  await tab.click('#trace-clear');
  await tab.expect(text, '#trace-count').toBe('0 events');
});

test('the trace shows a value that throws when it is read, and an endless one', async ({ tab }) => {
  await tab.run(() => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    Busbar.globalBus().trigger(
      'odd',
      proxy,
      { [Symbol.iterator]: () => ({ next: () => ({ value: 1n }) }) },
      Symbol('s'),
      Object.create(null),
    );
  });
  await tab.expect(traced).toContain('odd (unreadable), [1, 1, 1, 1, …], Symbol(s), {}');
});

test('nothing is wider than a phone', async ({ open, demo }) => {
  const tab = await open(`${demo}examples/module.html`);
  const widths = await tab.run(async () => {
    const widthOf = async (src) => {
      const frame = Object.assign(document.createElement('iframe'), { src, width: 320 });
      await new Promise((resolve) => (document.body.appendChild(frame).onload = resolve));
      frame.contentWindow.Busbar?.globalBus().trigger('task.add', 'x'.repeat(200));
      const { scrollWidth, clientWidth } = frame.contentDocument.documentElement;
      return scrollWidth - clientWidth;
    };
    return [await widthOf('/'), await widthOf('drop-ins.html')];
  });
  expect(widths).toEqual([0, 0]);
});

for (const example of ['script-tag', 'require', 'module']) {
  test(`the ${example} example works`, async ({ open, demo }) => {
    const tab = await open(`${demo}examples/${example}.html`);
    // require.js may still be loading at the first click.
    await expect(async () => {
      await tab.click('button');
      expect(await tab.run(text, 'output')).toBe('Hello from a click');
    }).toPass();
  });
}

test('the example of each drop-in runs', async ({ open, demo }) => {
  const tab = await open(`${demo}examples/drop-ins.html`);
  await tab
    .expect(() => [...document.querySelectorAll('output div')].map((line) => line.textContent.slice(2)))
    .toEqual([
      'The reply is 12',
      'First, by its z-index',
      'Second: mouse.down',
      'The feed sees cart.add with tea',
      'Once, with 1 and 2',
      'Piped: low battery',
    ]);
});
