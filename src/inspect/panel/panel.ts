// showInspector: the records of `inspect` in a panel.

import type { AnyBus } from '../../bus/bus.js';
import { globalBus } from '../../bus/global.js';
import { wiringOf } from '../../bus/wiring.js';
import { expected } from '../../core/checks.js';
import { createFilter } from '../../link/filter.js';
import { inspect } from '../inspect.js';
import { button, element } from './elements.js';
import { entryOf, type Entry } from './entries.js';
import { createList } from './list.js';
import { createOverview } from './overview.js';
import { addStyle } from './style.js';

/** Options of `showInspector`. */
export interface InspectorOptions {
  /** The element that the panel fills. Without it, the panel floats in a corner. */
  parent?: { append(...nodes: never): void; ownerDocument: unknown } | null;
}

const KEPT = 5000;
const SHOWN = 100;

/**
 * The panel is redrawn on a timer rather than for each record, so the page stays responsive however fast records come.
 */
const DRAW_MS = 200;

/**
 * Turns the filter's text into a test. Text with a `*` is a pattern. Other text may match any part of a name, so that
 * the list narrows while a name is being typed.
 */
function matcherFor(text: string): (entry: Entry) => boolean {
  const matches = createFilter([text || '**']);
  return ({ name }) => (text.includes('*') ? matches(name) : name.includes(text));
}

/**
 * Opens a panel that shows what happens on a bus, by default the global bus. Returns a function that removes the panel.
 *
 * @example
 * showInspector();
 */
export function showInspector(bus: AnyBus = globalBus(), { parent }: InspectorOptions = {}): () => void {
  if (parent !== undefined && !parent?.append) throw expected('an element as parent', parent);
  const overview = createOverview(wiringOf(bus));
  let history: Entry[] = [];
  /** While the panel is paused, this is the history as it was at the pause. Recording into `history` goes on. */
  let frozen: Entry[] | undefined;
  let matches = matcherFor('');
  let isStale = true;

  const stopInspecting = inspect(bus, (record) => {
    if (record.kind === 'status') overview.hear(record);
    history.push(entryOf(record));
    if (history.length >= 2 * KEPT) history = history.slice(-KEPT);
    if (!frozen) isStale = true;
  });

  const list = createList((id) => (frozen ?? history).filter((entry) => entry.id === id)[0]);
  const count = element('span', { class: 'count' });
  const filter = element('input', {
    'aria-label': 'Filter by name or pattern',
    placeholder: 'Filter, such as cart.*',
    autocapitalize: 'off',
    spellcheck: 'false',
  });
  const pause = button('Pause', () => {
    frozen = frozen ? undefined : [...history];
    pause.textContent = frozen ? 'Resume' : 'Pause';
    drawList();
  });
  const clear = button('Clear', () => {
    [history, frozen] = [[], frozen && []];
    drawList(() => false);
  });
  filter.oninput = () => {
    matches = matcherFor(filter.value.trim());
    drawList();
  };
  const parts = [element('div', { class: 'tools' }, filter, pause, clear), overview.element, list.element];
  const fold = button('Hide', () => {
    for (const part of parts) part.hidden = !part.hidden;
    fold.textContent = list.element.hidden ? 'Show' : 'Hide';
  });

  function drawList(keeps = matches): void {
    const found = (frozen ?? history).slice(-KEPT).filter(matches);
    const total = `${found.length.toLocaleString('en')} ${found.length === 1 ? 'record' : 'records'}`;
    list.show(found.slice(-SHOWN), keeps);
    count.textContent = `${frozen ? 'Paused at ' : ''}${total}${found.length > SHOWN ? `, newest ${SHOWN} shown` : ''}`;
    isStale = false;
  }

  function draw(): void {
    overview.draw();
    if (isStale) drawList();
  }

  const host = document.createElement('busbar-inspector');
  const root = host.attachShadow({ mode: 'open' });
  const header = element('header', {}, element('h2', {}, 'Inspector'), count, parent ? '' : fold);
  addStyle(root);
  root.append(element('section', { 'aria-label': 'Busbar inspector' }, header, ...parts));
  // Typing into the filter must not fire the page's keyboard shortcuts.
  root.addEventListener('keydown', (event) => event.stopPropagation());
  host.toggleAttribute('floating', !parent);
  // A script in the head runs before there is a body.
  ((parent as Element | undefined) ?? document.body ?? document.documentElement).append(host);
  draw();
  const timer = setInterval(draw, DRAW_MS);

  return () => {
    clearInterval(timer);
    stopInspecting();
    host.remove();
  };
}
