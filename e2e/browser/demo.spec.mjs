import { expect, test as base } from '../support/fixtures.mjs';

// The server comes first, so that it outlasts the tabs.
const test = base.extend({
  async tab({ demo, open }, use) {
    const tab = await open(demo);
    await tab.expect(() => document.querySelectorAll('.task').length).toBe(4);
    await use(tab);
  },
});

test.use({ expectedErrors: /Crashed on purpose|WebSocket|ws:\/\// });

const board = () =>
  [...document.querySelectorAll('[data-column]')].map((list) =>
    [...list.querySelectorAll('span')].map((title) => title.textContent),
  );
const text = (selector) => document.querySelector(selector).textContent;
const traced = () =>
  [...document.querySelector('busbar-inspector').shadowRoot.querySelectorAll('summary')].map(
    (row) => `${row.children[2].textContent} ${row.children[3].textContent}`,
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
  await tab.expect(columnOf, title).toBe('0');
  await tab.click('[data-column="0"] .task:last-child [data-step="1"]');
  await tab.expect(columnOf, title).toBe('1');
  await tab.click('[data-column="1"] .task:last-child span');
  await tab.press('ArrowRight');
  await tab.expect(columnOf, title).toBe('2');
  await tab.press('ArrowRight');
  await tab.expect(focused).toBe(title);
  await tab.press('Delete');
  await tab.expect(focused).toBe('Run npm start');
  await tab.click('[data-column="1"] [data-remove]');
  await tab.expect(board).toEqual([['Open a second tab', 'Filter the inspector by task.*'], [], ['Run npm start']]);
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
  await tab.expect(() => document.querySelectorAll('.task').length).toBe(5);
  await tab.click('[data-column="2"] [data-remove]');
  const second = await open(demo);
  const toDo = ['Open a second tab', 'Filter the inspector by task.*', 'one'];
  await second.expect(board).toEqual([toDo, ['Move this task on'], []]);
  await addTask(second, 'two');
  await tab.expect(board).toEqual([[...toDo, 'two'], ['Move this task on'], []]);
});

test('each board is a room with its own tasks and visitors, and the choice of board is stored', async ({
  tab,
  open,
  demo,
}) => {
  const other = await open(demo.replace('127.0.0.1', 'localhost'));
  const second = await open(demo);
  await tab.expect(text, '#visitors').toBe('2 browsers here');
  await second.run(() => {
    Object.assign(document.querySelector('#board'), { value: 'work' }).dispatchEvent(
      new Event('change', { bubbles: true }),
    );
  });
  await addTask(second, 'one');
  await tab.expect(board).toEqual([['one'], [], []]);
  await other.expect(text, '#visitors').toBe('1 browser here');
  expect((await other.run(board)).flat()).toHaveLength(4);
  await second.goto(demo);
  await second.expect(board).toEqual([['one'], [], []]);
  expect(await second.run(() => document.querySelector('#board').value)).toBe('work');
});

test('the server refuses a blank title, and the page says why', async ({ tab }) => {
  await tab.run(() => Busbar.globalBus().trigger('task.add', ' '));
  await tab.expect(text, '#notice').toContain('A title has 1 to 200 characters');
});

test('two browsers of two tabs each add tasks at once while a leader closes, and no task that was taken is lost', async ({
  tab: leader,
  open,
  demo,
}) => {
  await leader.expect(text, '#visitors').toBe('1 browser here');
  const elsewhere = demo.replace('127.0.0.1', 'localhost');
  const tabs = [leader, await open(demo), await open(elsewhere), await open(elsewhere)];
  for (const [index, tab] of tabs.entries()) {
    await tab.expect(text, '#visitors').toBe('2 browsers here');
    await tab.run((index) => {
      let count = 0;
      Object.assign(window, { taken: [], failures: [] });
      async function keepAdding() {
        while (!window.isStopped) {
          const title = `${index}-${++count}`;
          await Busbar.globalBus()
            .send('board.home.add', title)
            .then(
              () => window.taken.push(title),
              ({ code }) => window.failures.push(code),
            );
          await new Promise((resolve) => setTimeout(resolve, 50));
        }
      }
      window.adding = keepAdding();
    }, index);
  }
  const takenBy = (tab) => tab.run(() => window.taken);
  const taken = await takenBy(tabs.shift());
  await leader.close();
  const before = (await takenBy(tabs[0])).length;
  await tabs[0].expect(() => window.taken.length).toBeGreaterThan(before + 3);
  for (const tab of tabs) {
    await tab.run(() => ((window.isStopped = true), window.adding));
    taken.push(...(await takenBy(tab)));
    expect((await tab.run(() => window.failures)).filter((code) => code !== 'CLOSED')).toEqual([]);
  }
  expect(new Set(taken.map((title) => title[0])).size).toBe(4);
  for (const tab of tabs)
    await tab.expect(board).toEqual([expect.arrayContaining(taken), ['Move this task on'], ['Run npm start']]);
  const [toDo] = await tabs[0].run(board);
  expect(new Set(toDo).size).toBe(toDo.length);
});

test('a page that shares only the server stays in step', async ({ tab, open, demo }) => {
  await addTask(tab, 'one');
  // Another origin has other channels and locks, as another browser has.
  const other = await open(demo.replace('127.0.0.1', 'localhost'));
  await other.expect(() => document.querySelectorAll('.task').length).toBe(5);
  await other.click('[data-column="2"] [data-remove]');
  await tab
    .expect(board)
    .toEqual([['Open a second tab', 'Filter the inspector by task.*', 'one'], ['Move this task on'], []]);
});

test('a worker that crashes is replaced', async ({ tab }) => {
  await tab.click('#job-crash');
  await tab.expect(text, '#job-status').toBe('The worker died, and a new one has taken its place.');
  await tab.click('#job-start');
  await tab.expect(() => document.querySelector('progress').value).toBeGreaterThan(0);
});

test('finding narrows the board, and a click outside closes the menu', async ({ tab }) => {
  const isOpen = () => document.querySelector('#examples').open;
  await tab.click('#examples summary');
  await tab.expect(isOpen).toBe(true);
  await tab.click('#find');
  await tab.expect(isOpen).toBe(false);
  await tab.type('npm');
  await tab.expect(board).toEqual([[], [], ['Run npm start']]);
});

test('nothing is wider than a phone', async ({ open, demo }) => {
  const tab = await open(`${demo}examples/module.html`);
  const widths = await tab.run(async () => {
    const widthOf = async (src) => {
      const frame = Object.assign(document.createElement('iframe'), { src, width: 320 });
      await new Promise((resolve) => (document.body.appendChild(frame).onload = resolve));
      frame.contentWindow.Busbar?.globalBus().trigger('shown.tasks', [{ title: 'x'.repeat(200), column: 0 }]);
      const { scrollWidth, clientWidth } = frame.contentDocument.documentElement;
      return scrollWidth - clientWidth;
    };
    return [await widthOf('/'), await widthOf('drop-ins.html'), await widthOf('streams.html')];
  });
  expect(widths).toEqual([0, 0, 0]);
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
