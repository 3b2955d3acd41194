// showInspector: the records of `inspect` in a panel.

import type { AnyBus } from '../../bus/bus.js';
import { globalBus } from '../../bus/global.js';
import { wiringOf } from '../../bus/wiring.js';
import { expected } from '../../core/checks.js';
import { createFilter } from '../../link/routing/filter.js';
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

/** Drawing by the clock, and not for each record, keeps the page responsive at any rate. */
const DRAW_MS = 200;

/** Text without a star is also looked for inside names, so that the list narrows while a name is typed. */
function matcherFor(text: string): (entry: Entry) => boolean {
  const matches = createFilter([text || '**']);
  return ({ name }) => (text.includes('*') ? matches(name) : name.includes(text));
}

/**
 * Shows what happens on a bus in a panel, and returns a function that removes it.
 *
 * @example
 * showInspector();
 */
export function showInspector(bus: AnyBus = globalBus(), { parent }: InspectorOptions = {}): () => void {
  if (parent !== undefined && !parent?.append) throw expected('an element as parent', parent);
  const overview = createOverview(wiringOf(bus));
  let history: Entry[] = [];
  /** While it is paused, the history as it was. Recording goes on. */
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
  // What is typed into the filter is not for the page's shortcuts.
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
