// Checked against the built types. Each @ts-expect-error marks a call that must not compile.

import { bridge, Bus, BusError, Emitter, globalBus, mixin } from 'busbar';
import { same } from '../same.mjs';

interface Events {
  'cart.add': (sku: string, count: number) => void;
  'cart.clear': () => void;
  'price.get': (sku: string) => number;
  ping: () => Promise<'pong'>;
}

const cart = new Emitter<Events>();
const button = document.createElement('button');

// Names and arguments
cart.on('cart.add', (sku, count) => same<[string, number]>()([sku, count] as [typeof sku, typeof count]));
cart.trigger('cart.add', 'tea', 2);
cart.off('cart.*');
// @ts-expect-error an unknown name
cart.on('cart.ad', () => {});
// @ts-expect-error an unknown name in an array
cart.once(['cart.add', 'nope'], () => {});
// @ts-expect-error an unknown name
cart.off('nope');
// @ts-expect-error a handler for other arguments
cart.on('cart.add', (sku: number) => sku);
// @ts-expect-error a missing argument
cart.trigger('cart.add', 'tea');
// @ts-expect-error a wrong argument
cart.emit('cart.add', 'tea', '2');
// @ts-expect-error a pattern can't be triggered
cart.trigger('cart.*');

// Patterns
cart.on('cart.*', (name) => same<'cart.add' | 'cart.clear'>()(name));
cart.on('cart.*', (name, ...args) => [name, args]);
cart.on('**', (name) => same<keyof Events>()(name));
cart.on('*', (name) => same<'ping'>()(name));
cart.on('**.get', (name, sku) => same<string>()(sku));
cart.on('cart.*', (...event) => event[0] === 'cart.add' && same<number>()(event[2]));
cart.on('cart.*', (name, sku) => name === 'cart.add' && same<string>()(sku));
cart.on(['cart.add', 'cart.clear'], () => {});
cart.on(['cart.add', 'price.get'], (sku) => same<string>()(sku));
// @ts-expect-error a pattern that matches nothing
cart.on('cart.*.*', () => {});
// @ts-expect-error a handler for only one of the matching events
cart.on('cart.*', (name: 'cart.add') => name);

// this
cart.on('cart.clear', function () {
  same<Emitter<Events>>()(this);
});
cart.on(
  'cart.clear',
  function () {
    same<{ id: number }>()(this);
  },
  { context: { id: 1 } },
);

// f
button.onclick = cart.f('cart.clear');
cart.f('cart.add', 'tea')(2);
// @ts-expect-error a wrong preset
cart.f('cart.add', 2);
// @ts-expect-error a wrong remaining argument
cart.f('cart.add', 'tea')('2');

// No event map
const loose = globalBus();
loose.on('any', (a: number, b: string) => [a, b]);
loose.on('any.*', (name, value) => [same<string>()(name), value.anything]);
loose.on(String(Date.now()), (value) => value.anything);
loose.trigger('whatever', 1, {});
loose.child('x').trigger('whatever');
loose.handle('work', (payload, { progress }) => progress(payload.anything));
button.onclick = loose.f('whatever', 1);
void loose.send('work');
void loose.send('work', 1, { onProgress: (done: number) => done });

// Subclasses and mixins
class View extends Emitter<Events> {
  clear() {
    this.trigger('cart.clear');
    this.on('cart.add', (sku) => same<string>()(sku));
  }
}
new View().clear();
mixin({ volume: 1 }).on('play', function () {
  same<number>()(this.volume);
});
// @ts-expect-error an unknown name
mixin<object, Events>({}).trigger('nope');

// Bus
const bus = new Bus<Events>();
same<number>()(await bus.send('price.get', 'tea', { timeout: 1 }));
same<'pong'>()(await bus.send('ping'));
same<number[]>()(bus.collect('price.get', 'tea'));
same<'pong'[]>()(await bus.triggerAsync('ping'));
same<[sku: string, count: number]>()(await bus.next('cart.add'));
for await (const [name] of bus.stream('cart.*')) same<'cart.add' | 'cart.clear'>()(name);
bus.handle('price.get', async (sku, { signal }) => (signal.aborted ? 0 : sku.length));
bus.child('cart').trigger('add', 'tea', 2);
bus.child().trigger('cart.clear');
bus.pipe('cart.**', loose);
loose.pipe('**', bus);
// A release may add a code.
same<'NO_HANDLER' | 'TIMEOUT' | 'CLOSED' | 'OVERFLOW' | 'INVALID' | 'DENIED'>()(new BusError('CLOSED', '').code);
// @ts-expect-error a wrong payload
void bus.send('price.get', 7);
// @ts-expect-error a missing payload
void bus.send('price.get');
// @ts-expect-error a wrong result
bus.handle('price.get', () => 'free');
// @ts-expect-error a name outside the namespace
bus.child('cart').trigger('price.get', 'tea');
// @ts-expect-error an Emitter is no target for a pipe
bus.pipe('**', cart);

// bridge
bridge(document.querySelector('main'), cart, {
  'click #closeButton': 'cart.clear',
  'submit form': {
    name: 'form.save',
    preventDefault: true,
    data: (event, form) => Object.fromEntries(new FormData(form)),
  },
  keydown: { name: 'dialog.cancel', when: (event) => event.key === 'Escape' },
  'click [data-action]': { name: (event, element) => element.dataset.action },
  'input .search': { name: 'search', data: (event, input: HTMLInputElement) => input.value },
});
bridge(document, bus, {
  keydown: { name: 'key', data: (event, root) => same<Document>()(root) },
  'click a': { name: (event, anchor) => anchor.href },
});
bridge(window, (name, payload) => [name, payload], { resize: 'resized' });
// @ts-expect-error a click has no key
bridge(document, bus, { click: { name: 'x', when: (event) => event.key } });
// @ts-expect-error a rule needs a name
bridge(document, bus, { click: { once: true } });
// @ts-expect-error the target can't trigger
bridge(document, {}, { click: 'x' });
