// The part of the panel that shows the current state: each link's status, and the retained values.

import { ancestry } from '../../link/family.js';
import type { LinkedBus } from '../../routing/members.js';
import { labelOf, linksOf } from '../links.js';
import type { StatusRecord } from '../records.js';
import { badge, element } from './elements.js';
import { STATUS_TONES, type Tone } from './entries.js';
import { preview, shortened } from './preview.js';

/** How many links that have left are still shown. */
const MAX_LEFT = 5;

export interface Overview {
  element: HTMLElement;
  hear(record: StatusRecord): void;
  draw(): void;
}

export function createOverview(bus: LinkedBus): Overview {
  const overview = element('dl', { class: 'overview', tabindex: '0', 'aria-label': 'Links and retained values' });
  /** The last status of the links that have closed, or whose peer has left for good. The bus forgets such links. */
  const left = new Map<string, string>();
  let drawn: string | undefined;

  function links(): [string, Tone][] {
    const members = linksOf(bus).filter((member) => ancestry(member.bus).has(bus));
    const present = members.map((member) => [labelOf(member), member.status ?? 'status unknown']);
    const labels = new Set(present.map(([label]) => label));
    const counts = new Map<string, [count: number, tone: Tone]>();
    for (const [label, status] of [...present, ...[...left].filter(([label]) => !labels.has(label))]) {
      const text = `${label}: ${status}`;
      counts.set(text, [(counts.get(text)?.[0] ?? 0) + 1, STATUS_TONES[status] ?? 'plain']);
    }
    return [...counts].map(([text, [count, tone]]) => [count > 1 ? `${text} × ${count}` : text, tone]);
  }

  const values = (): string[][] =>
    [...(bus.slots ?? [])].flatMap(([name, { holder }]) => (holder ? [[shortened(name), preview(holder.get())]] : []));

  return {
    element: overview,

    hear({ name, status }) {
      left.delete(name);
      if (status !== 'open') left.set(name, status);
      if (left.size > MAX_LEFT) left.delete(left.keys().next().value!);
    },

    draw() {
      const [statuses, retained] = [links(), values()];
      const text = JSON.stringify([statuses, retained]);
      // Redrawing unchanged content would clear the user's text selection.
      if (text === drawn) return;
      drawn = text;
      const section = (title: string, items: HTMLElement[]): HTMLElement[] =>
        items.length ? [element('dt', {}, title), element('dd', {}, ...items)] : [];
      overview.replaceChildren(
        ...section(
          'Links',
          statuses.map((link) => badge(...link)),
        ),
        ...section(
          'Retained',
          retained.map(([name, value]) =>
            element('div', { class: 'value', title: value }, element('b', {}, name), ` ${value}`),
          ),
        ),
      );
    },
  };
}
