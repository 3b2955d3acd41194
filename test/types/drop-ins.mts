import Calamity, { EventBus, type EventMessage } from 'busbar/calamity';
import { same } from './same.mjs';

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
