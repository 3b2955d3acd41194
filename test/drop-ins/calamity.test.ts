import { describe, expect, test, vi } from 'vitest';
import Calamity, { Bridge, EventBus, EventMessage } from '../../src/drop-ins/calamity/module.js';
import { anotherCopy, AWKWARD_NAMES, recorder, throwing, thrownBy } from '../support/helpers.js';

/** A message, and the replies that its sender gets. */
function asked(data?) {
  const replies = [];
  return { replies, message: new EventMessage('ask', data, (reply) => replies.push(reply)) };
}

describe("the manual's examples", () => {
  test('a View tells of its rendering and its close button, with itself as this', () => {
    class View {
      render() {
        this.trigger('beforeRender');
        this.click = () => this.trigger('closeButtonClicked');
        this.trigger('afterRender');
      }
    }
    Calamity.emitter(View.prototype);
    const [view, log] = [new View(), []];
    for (const address of ['beforeRender', 'afterRender', 'closeButtonClicked']) {
      view.on(address, function (message) {
        log.push([message.address, this === view]);
      });
    }
    view.render();
    view.click();
    expect(log).toEqual([
      ['beforeRender', true],
      ['afterRender', true],
      ['closeButtonClicked', true],
    ]);
  });

  test('a class with proxy hears what any object publishes on the global bus', () => {
    class Foo {
      constructor() {
        this.subscribe('address', this.handler);
      }
      handler(message) {
        this.data = message.data;
      }
    }
    Calamity.proxy(Foo.prototype);
    const [one, two] = [new Foo(), new Foo()];
    Calamity.proxy({}).publish('address', { n: 1 });
    Calamity.global().send('address', { n: 2 });
    expect([one.data, two.data]).toEqual([{ n: 2 }, { n: 1 }]);
  });

  test('a command reports progress, and a reply can be answered', () => {
    const [service, log] = [Calamity.proxy({}, new EventBus()), []];
    service.subscribe('job', (message) => message.reply('half').reply('done', (thanks) => log.push(thanks.data)));
    service.send('job', {}, (reply) => (log.push(reply.data), reply.reply('thanks')));
    expect(log).toEqual(['half', 'done', 'thanks']);
  });
});

test('it exports the names of both revisions', () => {
  expect(Object.keys(Calamity).sort().join(' ')).toBe(
    'Bridge Bus C Emitter EmitterMixin EventBus EventMessage Message ProxyMixin Subscription emitter global proxy version',
  );
  expect([Calamity.Bus, Calamity.Message]).toEqual([EventBus, EventMessage]);
});

describe('emitter and proxy', () => {
  test('instances of a prototype with both share no handlers', () => {
    const prototype = Calamity.proxy(Calamity.emitter({}));
    const [one, two, handler] = [Object.create(prototype), Object.create(prototype), vi.fn()];
    prototype.on('a', handler);
    expect(one.on('a', handler, 'context')).toBeInstanceOf(Calamity.Subscription);
    two.trigger('a');
    one.trigger('a');
    one.off('a', handler);
    one.trigger('a');
    expect(handler.mock.contexts).toEqual(['context']);
  });

  test('Emitter is a base class, for ES5 too', () => {
    function Old() {
      Calamity.Emitter.call(this);
    }
    Old.prototype = Object.create(Calamity.Emitter.prototype);
    const handler = vi.fn();
    for (const view of [new Old(), new (class extends Calamity.Emitter {})()]) {
      view.on('a', handler);
      view.trigger('a');
    }
    expect(handler).toHaveBeenCalledTimes(2);
  });

  test("a proxy's unsubscribe spares other instances that use the same method", () => {
    const prototype = Calamity.proxy({}, new EventBus());
    const [one, two, handler] = [Object.create(prototype), Object.create(prototype), vi.fn()];
    one.subscribe('a', handler);
    const subscription = two.subscribe('a', handler);
    one.unsubscribe('a', handler);
    one.publish('a');
    two.unsubscribe(subscription);
    one.publish('a');
    expect(handler.mock.contexts.map((self) => self === two)).toEqual([true]);
  });

  test("two copies share the global bus and take each other's messages and subscriptions", async () => {
    const [other, handler] = [await anotherCopy('drop-ins/calamity/index'), vi.fn()];
    const message = new other.EventMessage('copies');
    const subscription = other.global().subscribe('copies', handler);
    Calamity.global().publish(message);
    Calamity.global().unsubscribe(subscription);
    expect([other.EventBus === EventBus, handler.mock.calls[0][0] === message, subscription.active]).toEqual([
      false,
      true,
      false,
    ]);
  });
});

describe('EventBus', () => {
  test.each([...AWKWARD_NAMES, 'a.*', '**'])('%s is a literal address', (address) => {
    const [bus, handler] = [new EventBus(), vi.fn()];
    bus.publish(address).send(address).subscribe(address, handler);
    bus.publish(address).send(address).publish('a.b');
    expect(handler).toHaveBeenCalledTimes(2);
  });

  test("'*' hears every publish once, after the address's own handlers, and no send", () => {
    const [bus, { log, note }] = [new EventBus(), recorder()];
    bus.subscribe('*', note('*'));
    bus.subscribe('a.b', note('own'));
    bus.publish('a.b').send('a.b').send('other').send('*').publish('*');
    expect(log).toEqual(['own', '*', 'own', '*']);
  });

  test('unsubscribing one handler keeps the later ones, in each of the three ways', () => {
    const [bus, { log, note }] = [new EventBus(), recorder()];
    const [first, second, third] = [1, 2, 3, 4].map((label) => bus.subscribe('a', note(label), 'context'));
    expect(first).toMatchObject({ address: 'a', context: 'context', active: true });
    first.unsubscribe();
    bus.unsubscribe(second);
    bus.unsubscribe('a', third.handler);
    bus.publish('a');
    expect([log, first.active, second.active, third.active]).toEqual([[4], false, false, false]);
  });

  test('send takes subscribers in turn, and does nothing after the last has gone', () => {
    const [bus, { log, note }] = [new EventBus(), recorder()];
    const subscriptions = [1, 2].map((label) => bus.subscribe('a', note(label)));
    bus.send('a').send('a').send('a');
    for (const subscription of subscriptions) subscription.unsubscribe();
    expect([bus.send('a'), log]).toEqual([bus, [1, 2, 1]]);
  });

  test('one bus delivers a ready message only once', () => {
    const [bus, handler, message] = [new EventBus(), vi.fn(), new EventMessage('a')];
    bus.subscribe('a', handler);
    expect(message.sawBus(bus)).toBe(false);
    bus.publish(message).publish(message).send(message).publish(new EventMessage('a').addBus(bus));
    expect([handler.mock.calls, message.sawBus(bus)]).toEqual([[[message]], true]);
  });

  test("a handler's error goes straight to the caller", () => {
    const [bus, later] = [new EventBus(), vi.fn()];
    bus.subscribe('a', throwing('oops'));
    bus.subscribe('a', later);
    expect([thrownBy(() => bus.publish('a')), later.mock.calls]).toEqual(['oops', []]);
  });

  test('a Bridge repeats each publish once on the other buses, and no send', () => {
    const [buses, { log, note }] = [[new EventBus(), new EventBus(), new EventBus()], recorder()];
    buses.forEach((bus, index) => bus.subscribe('a', note(index)));
    new Bridge(...buses);
    buses[1].publish('a').send('a');
    expect(log).toEqual([1, 0, 2, 1]);
  });
});

describe('EventMessage', () => {
  test('has defaults and a unique id, and refuses a replier that is no function', () => {
    const message = new EventMessage('a', null);
    expect(message).toMatchObject({
      address: 'a',
      data: {},
      status: 'ok',
      error: null,
      id: expect.stringMatching(/^[\da-f]{32}$/),
    });
    expect([message.isSuccess(), message.isError(), message.id === new EventMessage('a').id]).toEqual([
      true,
      false,
      false,
    ]);
    expect(() => new EventMessage('a', {}, 'no')).toThrow('Reply must be a function');
  });

  test('getOptional and getRequired take dotted paths, and falsy values are values', () => {
    const message = new EventMessage('at', { a: { zero: 0, empty: '', no: false }, own: { constructor: 1 } });
    expect(['a.zero', 'a.empty', 'a.no', 'own.constructor'].map((path) => message.getRequried(path))).toEqual([
      0,
      '',
      false,
      1,
    ]);
    for (const path of ['b', 'a.b.c', 'a.empty.length', 'a.constructor', ...AWKWARD_NAMES]) {
      expect(message.getOptional(path, 'fallback')).toBe('fallback');
      expect(() => message.getRequired(path)).toThrow(`Variable "${path}" not found on message with address "at"`);
    }
  });

  test('reply passes a message on as it is, and does nothing without a replier', () => {
    const [{ message, replies }, ready] = [asked(), new EventMessage('ready')];
    message.reply(ready);
    ready.reply('unheard').replyError('unheard');
    expect(replies.map((reply) => reply === ready)).toEqual([true]);
  });

  test("replyError keeps the very error, and adds an Error's details to a copy of the data", () => {
    const [{ message, replies }, error, data] = [asked(), new RangeError('oops'), { retry: true }];
    message.replyError(error, data);
    expect(replies[0].error).toBe(error);
    expect(replies[0].data).toMatchObject({ retry: true, message: 'oops', name: 'RangeError', stack: error.stack });
    expect([replies[0].isError(), replies[0].isSuccess(), data]).toEqual([true, false, { retry: true }]);
  });

  test('replyError takes a function as the replier', () => {
    const [{ message, replies }, replier] = [asked(), vi.fn()];
    message.replyError('oops', replier);
    replies[0].reply('sorry');
    expect([replies[0].error, replies[0].data, replier.mock.calls[0][0].data]).toEqual(['oops', {}, 'sorry']);
  });

  test('catch sends failures to the sender, and otherwise runs the handler', () => {
    const [{ message, replies }, handler, fine] = [asked(), vi.fn(), new EventMessage('fine')];
    const failed = Object.assign(new EventMessage(null), { status: 'error', error: 'failed' });
    for (const other of [failed, 'thrown', fine, null]) message.catch(other, handler);
    message.catch(throwing('inside'));
    expect(replies.map((reply) => reply.error)).toEqual(['failed', 'thrown', 'inside']);
    expect(handler.mock.calls).toEqual([[fine], [null]]);
    const alone = new EventMessage('alone');
    const attempts = [
      () => alone.catch(failed, handler),
      () => alone.catch('thrown', handler),
      () => alone.catch(throwing('inside')),
    ];
    expect(attempts.map(thrownBy)).toEqual(['failed', 'thrown', 'inside']);
    expect(() => alone.catch('no handler')).toThrow('to be a function');
  });

  test('toJSON and fromJSON carry the message and its replier', () => {
    const { message, replies } = asked({ n: 1 });
    const json = message.toJSON();
    expect(json).toEqual({
      calamity: Calamity.version,
      address: 'ask',
      data: { n: 1 },
      status: 'ok',
      error: null,
      reply: expect.any(Function),
    });
    EventMessage.fromJSON(json).reply('back');
    expect(replies[0].data).toBe('back');
    expect(replies[0].toJSON()).not.toHaveProperty('reply');
  });

  test("an Error's message survives JSON", () => {
    const { message, replies } = asked();
    message.replyError(new Error('oops'));
    const read = EventMessage.fromJSON(JSON.parse(JSON.stringify(replies[0])));
    expect([read.isError(), read.error.message]).toEqual([true, 'oops']);
  });

  // Users store this format: every later release must go on reading this very text.
  test('stored JSON opens whole', () => {
    const stored = '{"calamity":"0.5.0-rc.7","address":"a","data":{"n":1},"status":"error","error":"Error: oops"}';
    expect(JSON.stringify(EventMessage.fromJSON(JSON.parse(stored)))).toBe(stored);
  });

  test("fromJSON refuses what isn't Calamity's", () => {
    expect(() => EventMessage.fromJSON('text')).toThrow('JSON must be an object');
    expect(() => EventMessage.fromJSON({ address: 'a' })).toThrow('not for calamity');
  });
});

describe('Bridge', () => {
  test('lets a subclass choose what crosses, and hear of each bus', () => {
    const [a, b, subscribed, handler] = [new EventBus(), new EventBus(), [], vi.fn()];
    class Filtering extends Bridge {
      subscribeBus(bus) {
        subscribed.push(bus);
        super.subscribeBus(bus);
      }
      handle(bus, message) {
        if (message.address !== 'private') super.handle(bus, message);
      }
    }
    new Filtering(a, b);
    b.subscribe('*', ({ address }) => handler(address));
    a.publish('private').publish('public');
    expect([subscribed, handler.mock.calls]).toEqual([[a, b], [['public']]]);
  });

  test('can be extended in ES5, and remembers a message for SEEN_TIME, unless told not to', () => {
    vi.useFakeTimers();
    function Brief(...buses) {
      Bridge.apply(this, buses);
    }
    Brief.prototype = Object.assign(Object.create(Bridge.prototype), { SEEN_TIME: 100 });
    const [bridges, message] = [[new Bridge(), new Brief()], new EventMessage('a')];
    const seen = (save?) => bridges.map((bridge) => bridge.seen(message, save)).join();
    const answers = [seen(false), seen(), seen()];
    for (const time of [499, 1]) answers.push((vi.advanceTimersByTime(time), seen(false)));
    expect(answers).toEqual(['false,false', 'false,false', 'true,true', 'true,false', 'false,false']);
  });
});

test('it exports itself as C, and the mixins as classes', () => {
  const [own, proxied, handler] = [{ ...Calamity.EmitterMixin.prototype }, new Calamity.ProxyMixin(), vi.fn()];
  own.on('a', handler);
  own.trigger('a');
  const subscription = proxied.subscribe('b', handler);
  Calamity.global().publish('b');
  subscription.unsubscribe();
  expect(handler.mock.contexts).toEqual([own, proxied]);
  expect(Calamity.C).toBe(Calamity);
});

test.each([null, 0, 'text', {}])('proxy takes the global bus for %j', (bus) => {
  expect(Calamity.proxy({}, bus).publish('nobody')).toBe(Calamity.global());
});

test('a frozen emitter works', () => {
  const [frozen, handler] = [Object.freeze(Calamity.emitter({})), vi.fn()];
  frozen.trigger('a');
  frozen.on('a', handler);
  frozen.trigger('a');
  expect(handler).toHaveBeenCalledOnce();
});

test('unsubscribe with a context spares the subscriptions of other contexts', () => {
  const [bus, handler] = [new EventBus(), vi.fn()];
  bus.subscribe('a', handler, {});
  bus.unsubscribe('a', handler, {});
  bus.publish('a');
  expect(handler).toHaveBeenCalledOnce();
});
