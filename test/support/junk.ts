import fc from 'fast-check';

const awkward = fc.constantFrom(
  ...['__proto__', 'constructor', '', '**', -1, 1.5, NaN, 2 ** 53, Array(2 ** 32 - 1), [[]], [['__proto__', 0]]],
  ...['{"__proto__":{"polluted":1}}', '{"message":"m","name":{"toString":1},"__proto__":{"polluted":1}}'].map((text) =>
    JSON.parse(text),
  ),
);

/** What a damaged frame has in place of one of its fields. */
export const junk = fc.oneof(
  awkward,
  awkward,
  fc.anything({ withMap: true, withBigInt: true, withSparseArray: true, maxDepth: 2 }),
);
