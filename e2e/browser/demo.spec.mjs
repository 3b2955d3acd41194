import { test } from '../support/fixtures.mjs';

test("a click on #closeButton hides Calamity's View", async ({ open, demo }) => {
  const tab = await open(demo);
  await tab.expect(() => document.querySelector('#view').hidden).toBe(false);
  await tab.click('#closeButton');
  await tab.expect(() => document.querySelector('#view').hidden).toBe(true);
});
