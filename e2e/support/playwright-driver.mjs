// The page interface of tab.mjs, on Playwright.

import { launch } from '../../.ci/programs.mjs';

function drive(page, errors) {
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  return {
    goto: (url) => page.goto(url),
    run: (script, argument) => page.evaluate(script, argument),
    async mouse(steps) {
      for (const step of steps) {
        if (step === 'down' || step === 'up') await page.mouse[step]();
        else if (step.wheel) await page.mouse.wheel(0, step.wheel);
        else await page.mouse.move(step.x, step.y);
      }
    },
    press: (key) => page.keyboard.press(key),
    close: () => page.close(),
    page,
  };
}

export async function startPlaywright(name) {
  const browser = await launch(name);
  return {
    async openSession() {
      const context = await browser.newContext();
      const errors = [];
      return { errors, openTab: async () => drive(await context.newPage(), errors), close: () => context.close() };
    },
    stop: () => browser.close(),
  };
}
