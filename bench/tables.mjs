// Writes figures as Markdown.

export const figure = (value) =>
  value.toLocaleString(
    'en',
    value < 100 ? { minimumFractionDigits: 1, maximumFractionDigits: 1 } : { maximumFractionDigits: 0 },
  );

export const whole = (value) => Math.round(value).toLocaleString('en');

export const ratio = (value) => (value < 0.1 ? value.toPrecision(2) : value.toFixed(2));

/** The first column is text, and the rest are figures. */
export function table(heads, rows) {
  const rule = heads.map((_, index) => (index ? '---:' : '---'));
  return [heads, rule, ...rows].map((cells) => `| ${cells.map((cell) => cell ?? '–').join(' | ')} |`).join('\n');
}
