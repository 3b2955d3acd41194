// The Calamity drop-in as an ES module: each name by itself, and all of them as the default export.

import * as Calamity from './index.js';

export * from './index.js';
export default Calamity;
