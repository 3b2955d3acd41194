import { Bus, link } from 'busbar';

link(new Bus(), self, { incoming: ['image.*'] });
// @ts-expect-error Busbar's types don't bring the DOM along
export const missing = typeof HTMLElement;
