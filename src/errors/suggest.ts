const LONGEST_NAME = 100;
const NAMES_LISTED = 12;

/** Edits between two names, where swapping two neighbours counts as one. */
function editDistance(a: string, b: string): number {
  let twoAbove: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        above[j]! + 1,
        row[j - 1]! + 1,
        above[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? twoAbove[j - 2]! + 1 : Infinity,
      );
    }
    [twoAbove, above] = [above, row];
  }
  return above[b.length]!;
}

/** The candidate that `name` is most likely a slip for. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  let best: string | undefined;
  let bestDistance = Math.floor(name.length / 3) + 1;
  if (name.length === 2) bestDistance = 2;
  for (const candidate of candidates) {
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** A sentence to append to a message: the likely mend, or else the names to choose from. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const names = [...new Set(candidates)];
  const likely = nearest(name, names);
  if (likely !== undefined) return ` Did you mean "${likely}"?`;
  if (names.length === 0) return "";
  return ` Choose from: ${names.slice(0, NAMES_LISTED).join(", ")}${names.length > NAMES_LISTED ? ", ..." : "."}`;
}
