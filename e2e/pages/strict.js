window.bus = Busbar.globalBus();
window.hide = BusbarInspect.showInspector();
window.panel = document.querySelector('busbar-inspector').shadowRoot;

/** The text of each row but for its time, and of the open rows' facts. */
window.rows = () =>
  [...window.panel.querySelectorAll('summary')].map((row) =>
    [...row.children]
      .slice(1)
      .map((cell) => cell.textContent)
      .filter(Boolean)
      .join(' '),
  );
window.facts = (selector) =>
  Object.fromEntries(
    [...window.panel.querySelectorAll(`${selector} dt`)].map((term) => [
      term.textContent,
      term.nextSibling.textContent,
    ]),
  );
