// Draws each scenario's ratio to its fastest peer: a bar to the left is a win, and to the right a loss.

import { ratio } from './tables.mjs';

const COLOURS = ['#2563eb', '#0d9488', '#d97706'];
const [WIDTH, CENTRE, PER_DOUBLING, BAR, TOP] = [720, 500, 44, 14, 70];

const text = (x, y, content, anchor = 'start') =>
  `<text x="${Math.round(x)}" y="${y}" text-anchor="${anchor}">${content}</text>`;

/** `series` holds, for each realm, its title and the ratio for each scenario. */
export function chart(series) {
  const scenarios = Object.keys(series[0].ratios);
  const rowHeight = BAR * series.length + 14;
  const height = TOP + rowHeight * scenarios.length;
  const legend = series.map(({ title }, index) => {
    const x = 16 + index * 150;
    return `<rect x="${x}" y="38" width="12" height="12" fill="${COLOURS[index]}"/>${text(x + 18, 48, title)}`;
  });
  const rows = scenarios.flatMap((scenario, row) => [
    text(16, TOP + row * rowHeight + rowHeight / 2 - 3, scenario),
    ...series.map(({ ratios }, index) => {
      const [y, length] = [TOP + row * rowHeight + index * BAR, Math.round(Math.log2(ratios[scenario]) * PER_DOUBLING)];
      const bar = `<rect x="${CENTRE + Math.min(length, 0)}" y="${y}" width="${Math.abs(length)}" height="${BAR - 2}" fill="${COLOURS[index]}"/>`;
      return (
        bar +
        text(CENTRE + length + (length < 0 ? -5 : 5), y + 10, ratio(ratios[scenario]), length < 0 ? 'end' : 'start')
      );
    }),
  ]);
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="#fff"/>
${text(16, 24, "Emitter's time over that of the fastest peer without eval (log scale)")}
${text(CENTRE - 8, 62, 'faster', 'end')}${text(CENTRE + 8, 62, 'slower')}
<path d="M${CENTRE} 52V${height - 8}" stroke="#444"/>
${[...legend, ...rows].join('\n')}
</svg>
`;
}
