import { readFileSync } from 'node:fs';
import { runInThisContext } from 'node:vm';

/** What one browser file exports. `globals` stands in for the page, so that a drop-in's singleton is its own. */
export function loadBrowserFile(path, globals = globalThis) {
  const module = { exports: {} };
  const load = runInThisContext(`(function (module, exports, globalThis) {${readFileSync(path, 'utf8')}\n})`);
  load(module, module.exports, globals);
  return module.exports;
}

export const RELEASES = ['0.1.0', '0.2.0'];

/** A browser file of an earlier release, as it was published. Never edit those files. */
export const released = (release, file, globals?) =>
  loadBrowserFile(`test/releases/${release}/${file}.min.js`, globals);
