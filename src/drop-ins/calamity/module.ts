// The Calamity drop-in as an ES module: each name by itself, and all of them as the default export.

import * as names from './index.js';

/** All the names of the drop-in. */
export type Library = typeof names & {
  /** The library itself. */
  C: Library;
};

/** The library itself, as 0.5.0-rc.7 exports it. */
export const C = { ...names } as Library;
C.C = C;

export * from './index.js';
export default C;
