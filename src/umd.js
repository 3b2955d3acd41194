// The wrapper of every browser file. The build fills in the four capital words.
/* global GLOBAL, IDS, MERGE, FACTORY, define, requirejs */

(function (name, ids, merge, factory) {
  if (typeof exports === 'object' && typeof module !== 'undefined') {
    module.exports = factory();
    return;
  }

  // The r.js optimizer writes a module id into this `define` call. Such an id shows that the file is part of a bundle.
  let definition;
  (function (define) {
    if (typeof define === 'function' && define.amd) define([], factory);
  })(Object.assign((...given) => (definition = given), { amd: {} }));
  if (!definition) return;

  const loader = () => typeof define === 'function' && define.amd && define;
  const hasRequireJs = () => typeof requirejs === 'function' && loader();
  const script = typeof document === 'object' && document.currentScript;
  // require.js marks the scripts that it loads, and throws if any other defines a module without an id.
  const isPlainTag = script && !script.hasAttribute('data-requiremodule') && typeof definition[0] !== 'string';
  if (loader() && !(isPlainTag && hasRequireJs())) {
    loader()(...definition);
    return;
  }

  const library = factory();
  globalThis[name] = globalThis[name] ? merge(globalThis[name], library) : library;
  if (!script) return;
  const offer = () => {
    if (!hasRequireJs()) return;
    document.removeEventListener('load', offer, true);
    for (const id of ids) loader()(id, [], () => library);
  };
  // If require.js is loaded later, the load event of its script fires before require.js has looked for any module.
  document.addEventListener('load', offer, true);
  offer();
})(GLOBAL, IDS, MERGE, FACTORY);
