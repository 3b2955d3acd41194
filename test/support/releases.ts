import { readFileSync } from 'node:fs';
import { runInThisContext } from 'node:vm';

/** What one browser file exports. `globals` stands in for the page, so that a drop-in's singleton is its own. */
export function loadBrowserFile(path, globals = globalThis) {
  const module = { exports: {} };
  const load = runInThisContext(`(function (module, exports, globalThis) {${readFileSync(path, 'utf8')}\n})`);
  load(module, module.exports, globals);
  return module.exports;
}

export const RELEASES = ['0.1.0', '0.2.0', '0.3.0'];

/** The releases that have what came with `first`, and those that lack it. */
export const releasesSince = (first) => RELEASES.slice(RELEASES.indexOf(first));
export const releasesBefore = (first) => RELEASES.slice(0, RELEASES.indexOf(first));

/** A browser file of an earlier release, as it was published. Never edit those files. */
export const released = (release, file, globals?) =>
  loadBrowserFile(`test/releases/${release}/${file}.min.js`, globals);
