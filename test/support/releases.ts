import { readFileSync } from 'node:fs';
import { runInThisContext } from 'node:vm';

/** What one browser file exports. `globals` stands in for the page, so that a drop-in's singleton is its own. */
export function loadBrowserFile(path, globals = globalThis) {
  const module = { exports: {} };
  const load = runInThisContext(`(function (module, exports, globalThis) {${readFileSync(path, 'utf8')}\n})`);
  load(module, module.exports, globals);
  return module.exports;
}

/** The browser files of the first release, as they were published. Never edit them. */
export const released = (file, globals?) => loadBrowserFile(`test/releases/0.1.0/${file}.min.js`, globals);
