import type { Timings } from "../support/measure";
import { CONTENDERS, ratiosOf, type ByDatabase } from "./results";
import { ratio } from "./tables";

const [LABEL, PANEL, BAR, GROUP_GAP, TOP] = [230, 230, 16, 16, 64];
const LONGEST_BAR = 175;
/** Longer bars are cut, so that the close ones can be told apart. */
const MOST_SHOWN = 5;

const text = (x: number, y: number, content: string, attributes = ""): string =>
  `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;

/** One panel for each database, and one group of bars for each job. */
export function chart(jobs: ByDatabase<Record<string, Timings>>): string {
  const rows = ratiosOf(jobs).filter(({ target }) => target.isCharted);
  const databases = Object.keys(jobs);
  const titles = [...new Set(rows.map(({ target }) => target.title))];
  const groupHeight = CONTENDERS.length * BAR + GROUP_GAP;
  const [width, height] = [LABEL + databases.length * PANEL, TOP + titles.length * groupHeight];
  const length = (value: number): number => (Math.min(value, MOST_SHOWN) / MOST_SHOWN) * LONGEST_BAR;

  const parts = [
    text(
      10,
      22,
      `Time as a multiple of the driver by hand (dashed). Shorter is faster; bars end at ${MOST_SHOWN}.`,
      'font-size="14"',
    ),
  ];
  titles.forEach((title, group) => {
    const y = TOP + group * groupHeight + 11;
    parts.push(
      text(10, y, title, 'font-weight="bold"'),
      ...CONTENDERS.map((name, i) => text(LABEL - 8, y + i * BAR, name, 'text-anchor="end"')),
    );
  });
  for (const { target, database, ratios } of rows) {
    const x = LABEL + databases.indexOf(database) * PANEL;
    CONTENDERS.forEach((name, i) => {
      const [y, value] = [TOP + titles.indexOf(target.title) * groupHeight + i * BAR, ratios[name]];
      if (value === undefined) return;
      const fill = name === "toman" ? "#0b6bcb" : "#b4bcc6";
      parts.push(`<rect x="${x}" y="${y}" width="${length(value).toFixed(1)}" height="${BAR - 3}" fill="${fill}"/>`);
      parts.push(text(Math.round(x + Math.max(length(value), length(1)) + 5), y + 11, ratio(value)));
    });
  }
  databases.forEach((database, panel) => {
    const x = LABEL + panel * PANEL;
    parts.push(text(x, TOP - 14, database, 'font-weight="bold"'));
    parts.push(`<path d="M${x + length(1)} ${TOP - 6}V${height - 10}" stroke="#1f2328" stroke-dasharray="3 3"/>`);
  });
  const frame = `xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12" fill="#1f2328"`;
  return `<svg ${frame}>\n<rect width="100%" height="100%" fill="#fff"/>\n${parts.join("\n")}\n</svg>\n`;
}
