// Gives a Node process as much of a page as the docs' samples need.

import { Window } from 'happy-dom';

const window = new Window();
const NAMES = ['document', 'navigator', 'localStorage', 'customElements', 'Element', 'HTMLElement', 'SVGElement'];

for (const name of NAMES) Object.defineProperty(globalThis, name, { value: window[name], configurable: true });
globalThis.window = window;
