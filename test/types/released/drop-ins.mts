import Calamity, { EventBus, type EventMessage } from 'busbar/calamity';
import eve from 'busbar/eve';
import mbus from 'busbar/mbus';
import Observable from 'busbar/observable';
import Ventage from 'busbar/ventage';
import { same } from '../same.mjs';

const view = Calamity.emitter({ hidden: false });
view.on('close', function (message: EventMessage<{ id: number }>) {
  same<boolean>()(this.hidden);
  same<number>()(message.data.id);
});
same<boolean>()(new EventBus().subscribe('a', (message) => message.reply(1)).active);
new (class extends Calamity.Emitter {})().trigger('a');
// @ts-expect-error a replier is a function
view.trigger('close', {}, 'reply');
// @ts-expect-error the emitter mixin has no send
view.send('close');

eve.on('a, b', (value: number) => value)(1);
eve(['a', 'b'], null, 1).firstDefined();
same<boolean>()(eve.nt('a'));
[eve.version(), eve.version].map((version: string) => version);
// @ts-expect-error a z-index is a number
eve.on('a', () => {})('first');

const parent: mbus.Bus = mbus();
mbus('cart', parent).on(['a', 'b'], () => {})('a:b', 1);
mbus(parent).feed(({ name }) => same<string>()(name));
// @ts-expect-error a name is a string or an array
parent(7);

class Library extends Observable {}
same<Library>()(
  new Library()
    .on({ a() {} })
    .once(['b'], () => {})
    .off()
    .trigger('a', [1]),
);
same<number>()(Observable.mixin({ count: 1 }).on('a', () => {}).count);
// @ts-expect-error a topic needs a handler
new Observable().on('a');

const target: Ventage = Ventage(true);
Ventage.create({
  start() {
    this.off('a', this.pipe('a', target), target);
  },
}).start();
// @ts-expect-error a pipe needs a target
new Ventage().pipe('a');
