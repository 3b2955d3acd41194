/* exported showExample */

/** Runs an example, and shows its code and what it prints where its script stands. */
function showExample(example) {
  const lines = String(example).split('\n').slice(1, -1);
  const indent = lines[0].search(/\S/);
  const [code, output] = [document.createElement('pre'), document.createElement('output')];
  code.textContent = lines.map((line) => line.slice(indent)).join('\n');
  code.tabIndex = 0;
  document.currentScript.after(code, output);
  example((text) => output.append(Object.assign(document.createElement('div'), { textContent: `→ ${text}` })));
}
