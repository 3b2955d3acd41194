// Makes the panel's elements. Whatever is shown goes in as a text node, so it needs no Trusted Types policy.

import type { Tone } from './entries.js';

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export const badge = (text: string, tone: Tone): HTMLElement => element('span', { class: `badge ${tone}` }, text);

export function button(text: string, onclick: () => void): HTMLButtonElement {
  return Object.assign(element('button', { type: 'button' }, text), { onclick });
}
