// The public names of `busbar/direct`.

export * from './core.js';
export { iterate } from '../bus/iterate.js';

export type { ItemOf, IterateArgs, IterateOptions } from '../bus/types.js';
