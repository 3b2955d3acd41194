import { beforeEach, describe, expect, test, vi } from 'vitest';
import eve from '../../src/drop-ins/eve/index.js';
import { anotherCopy, throwing, thrownBy } from '../support/helpers.js';

const says = (value) => () => value;
const fire = (name) => [...eve(name)];

beforeEach(() => {
  eve.off();
  eve.separator('');
});

describe("the manual's examples", () => {
  test('wildcards', () => {
    eve.on('*.under.*', says('f'));
    expect([fire('mouse.under.floor'), fire('mouse/under/floor'), fire('mouse.under')]).toEqual([['f'], ['f'], []]);
  });

  test('a z-index makes catchIt run before eatIt', () => {
    eve.on('mouse', says('eatIt'))(2);
    eve.on('mouse', says('scream'));
    eve.on('mouse', says('catchIt'))(1);
    eve.on('mouse', says('first'))(-1);
    expect(fire('mouse')).toEqual(['first', 'scream', 'catchIt', 'eatIt']);
  });

  test('f adds its own arguments to the preset', () => {
    const handler = vi.fn();
    const onclick = eve.f('click', 1, 2);
    eve.on('click', handler);
    expect([onclick('event'), handler.mock.calls]).toEqual([undefined, [[1, 2, 'event']]]);
  });

  test('once', () => {
    eve.once('login', says('f'));
    expect([fire('login'), fire('login')]).toEqual([['f'], []]);
  });
});

test('shorter names run first, and * before the word', () => {
  for (const name of ['a.b.c', 'a.b', 'a.*', '*.b', 'a', '*', 'a.b.c.d']) eve.on(name, says(name));
  expect(fire('a.b.c')).toEqual(['*', 'a', '*.b', 'a.*', 'a.b', 'a.b.c']);
});

test('each character of a separator separates, and then a dot does not', () => {
  eve.separator('-]\\^');
  eve.on('a-b', says(1));
  eve.on('a.b', says(2));
  expect([fire('a\\b'), fire('a]b^c'), fire('a.b'), fire('a.b.c')]).toEqual([[1], [1], [2], []]);
});

test('version is the version, called or read', () => {
  const { version } = eve;
  const readings = [
    eve.version(),
    `${version}`,
    version + '',
    version.split('.').join('.'),
    JSON.parse(JSON.stringify(version)),
  ];
  expect(readings).toEqual(Array(5).fill('0.5.4'));
  expect([version.length, version[2]]).toEqual([5, '5']);
  expect([version == '0.5.4', String(eve)]).toEqual([true, 'You are running Eve 0.5.4']);
});

test('two copies share their handlers, and neither sets a global', async () => {
  (await anotherCopy('drop-ins/eve/index')).default.on('a', says(1));
  expect([fire('a'), 'eve' in globalThis]).toEqual([[1], false]);
});

test('on without a function does nothing, and a name that is no name is refused', () => {
  eve.on('a')(1);
  eve.once('a', 'text');
  expect(eve.listeners('a')).toEqual([]);
  expect(() => eve(7)).toThrow('Expected the name to be a string or an array, got 7');
});

describe("the original's faults", () => {
  test('lastDefined finds index 0', () => {
    eve.on('a', says(0));
    eve.on('a', says(undefined));
    expect([eve('a').lastDefined(), eve('a').firstDefined(), eve('none').lastDefined()]).toEqual([0, 0, undefined]);
  });

  test('equal z-indexes lose no handler', () => {
    [2, 2, -1, -1, 1].forEach((zIndex, index) => eve.on('a', says(index))(zIndex));
    expect(fire('a')).toEqual([2, 3, 4, 0, 1]);
  });

  test('a z-index belongs to one subscription, not to the function', () => {
    const handler = says('indexed');
    eve.on('a, b', says('plain'));
    eve.on('a', handler)(-1);
    eve.on('b', handler);
    expect([fire('a'), fire('b'), Object.keys(handler)]).toEqual([['indexed', 'plain'], ['plain', 'indexed'], []]);
  });

  test('a z-index given during an event counts from the next', () => {
    const later = says('later');
    eve.on('a', () => (eve.on('a', later)(-1), 'first'));
    eve.on('a', later);
    expect([fire('a'), fire('a')]).toEqual([
      ['first', 'later'],
      ['later', 'first'],
    ]);
  });

  test('stop works from a handler that was held back', () => {
    eve.on('a', () => (eve.stop(), 2))(2);
    eve.on('a', says(1))(1);
    eve.on('a', says('too late'));
    expect(fire('a')).toEqual([1, 2]);
  });

  test('off removes a once, which listeners shows as itself', () => {
    const handler = says(1);
    eve.once('a', handler);
    expect(eve.listeners('a')).toEqual([handler]);
    eve.off('a', handler);
    expect(fire('a')).toEqual([]);
  });

  test('a once with several matching names runs once', () => {
    eve.once('a, a.b', says(1));
    expect(fire('a.b')).toEqual([1]);
  });

  test('a once removes only itself, also under the empty name and after the separator has changed', () => {
    eve.on('a', says('kept'));
    eve.once(', b.c', says('once'));
    eve.once('', says('empty'));
    eve.separator('-');
    expect([fire('b-c'), fire('b-c'), fire(''), fire('a')]).toEqual([['once'], [], ['empty'], ['kept']]);
  });

  test('off reaches every level down, and none up', () => {
    const handler = says('deep');
    eve.on('a', says('top'));
    eve.on('a.b.c.d, x.y.z.w', handler);
    eve.off('a.*');
    eve.unbind('x', handler);
    expect([fire('a.b.c.d'), fire('x.y.z.w')]).toEqual([['top'], []]);
  });

  test('a stray comma in off removes nothing else', () => {
    eve.on('a, b', says(1));
    eve.off('a, ');
    expect([fire('a'), fire('b')]).toEqual([[], [1]]);
  });

  test('off takes an array that holds one array', () => {
    eve.on([['a', 'b']], says(1));
    eve.off([['a', 'b']]);
    expect(fire('a.b')).toEqual([]);
  });

  test('a * in a triggered name runs no handler twice', () => {
    eve.on('*', says(1));
    expect(fire('*')).toEqual([1]);
  });

  test('nt and stop are right after a nested event stops or throws', () => {
    eve.on('stops', eve.stop)(-1);
    eve.on('throws', throwing('oops'));
    eve.on('outer', () => (eve.stop(), eve('stops'), thrownBy(() => eve('throws')), eve.nt()));
    eve.on('outer', says('too late'));
    expect([fire('outer.x'), eve.nt(), eve.nts()]).toEqual([['outer.x'], undefined, []]);
  });

  test('nt reads a subname as text, and knows the separator', () => {
    eve.on('*', () => ['a+', 'b.c', '(', 'a.', '.*', 'b'].filter((subname) => eve.nt(subname)));
    expect([fire('a+.b.c'), fire('aa.bxc')]).toEqual([[['a+', 'b.c', 'b']], [[]]]);
    eve.separator('-');
    expect(fire('x-b')).toEqual([['b']]);
  });
});
