import { bridge, Bus, type BridgePayload, type BridgeRulesOf } from 'busbar';
import { inspect, showInspector } from 'busbar/inspect';
import { same } from '../same.mjs';

interface Events {
  close: () => void;
  picked: (payload: BridgePayload<MouseEvent, HTMLButtonElement>) => void;
  search: (text: string) => void;
  move: (x: number, y: number) => void;
}
type Rules = BridgeRulesOf<Events>;

bridge(document, new Bus<Events>(), {
  'click #close': 'close',
  'click button': { name: 'picked', preventDefault: true },
  'input .search': { name: 'search', data: (event, input: HTMLInputElement) => input.value },
  keydown: { name: 'search', when: (event) => event.key !== 'Tab', data: (event) => event.key },
  'submit form': { name: (event, form) => (form.noValidate ? 'close' : undefined) },
  'keyup input': { name: 'close', when: (event) => same<KeyboardEvent>()(event) },
  'my-event .card': { name: 'search', data: (event: CustomEvent<string>) => event.detail },
} satisfies Rules);

// @ts-expect-error an unknown name
export const unknown = { click: 'clos' } satisfies Rules;
// @ts-expect-error an unknown name, in a rule
export const unknownInRule = { 'click a': { name: 'clos', once: true } } satisfies Rules;
// @ts-expect-error an unknown name, from a function
export const unknownPicked = { click: { name: () => 'clos' } } satisfies Rules;
// @ts-expect-error the default payload is no text
export const noData = { 'input input': 'search' } satisfies Rules;
// @ts-expect-error a wrong payload
export const wrongData = { click: { name: 'search', data: () => 7 } } satisfies Rules;
// @ts-expect-error a bridge passes one argument
export const twoArguments = { click: { name: 'move', data: () => 7 } } satisfies Rules;

bridge(document, new Bus(), { keydown: { name: 'x', key: ['Mod+Enter', '?'], debounce: 5, outside: true } });
// @ts-expect-error a misspelt field
bridge(document, new Bus(), { 'click a': { name: 'x', preventDefualt: true } });
// @ts-expect-error a misspelt field, beside a function
bridge(document, new Bus(), { click: 'y', keydown: { name: (event) => event.key, debounse: 5 } });
// @ts-expect-error a misspelt field, in checked rules
export const misspelt = { 'click a': { name: 'close', onse: true } } satisfies Rules;

bridge(document, new Bus<Events>(), {
  keydown: [
    'close',
    { name: 'close', key: 'Esc', repeat: false, when: (event) => same<KeyboardEvent>()(event) },
    { name: 'search', key: '/', whileTyping: false, data: (event) => event.key },
  ],
  'click a': [{ name: 'close', when: (event) => same<number>()(event.clientX) }],
} satisfies Rules);
bridge(document, new Bus(), { 'submit form': ['a', { name: (event, form) => same<HTMLFormElement>()(form) }] });
// @ts-expect-error an unknown name, in an array
export const unknownInArray = { keydown: ['close', { name: 'clos' }] } satisfies Rules;
// @ts-expect-error a misspelt field, in an array
bridge(document, new Bus(), { keydown: [{ name: 'x', keys: 'a' }] });

showInspector(new Bus<Events>(), { parent: document.querySelector('aside') });
inspect(new Bus<Events>(), (record) => record.kind === 'event' && same<number>()(record.handlers));
