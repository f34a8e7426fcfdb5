/**
 * Matches a pipe that separates cells. It also matches escapes, inline code and formulas, so that
 * pipes inside them are skipped.
 */
const PIECE =
  /\\.|(?<!`)(`{1,3})(?!`).{1,400}?(?<!`)\1(?!`)|\$(?![\s\d])[^$]{1,200}(?<![\s|])\|?\$(?!\d)|\|/g;
const PLAIN_PIECE = /\\.|\|/g;

function split(row: string, pieces: RegExp): string[] {
  const cells: string[] = [];
  let start = 0;
  for (const { 0: piece, index } of row.matchAll(pieces)) {
    if (piece !== "|") continue;
    if (index > 0) cells.push(row.slice(start, index));
    start = index + 1;
  }
  if (start < row.length) cells.push(row.slice(start));
  return cells;
}

/** How many cells a row has. */
export function countCells(line: string): number {
  return split(line.trim(), PIECE).length;
}

/** Splits a table row into `count` cells. Extra cells are merged into the last one. */
export function splitCells(line: string, count: number): string[] {
  const row = line.trim();
  let cells = split(row, PLAIN_PIECE);
  if (cells.length !== count) cells = split(row, PIECE);
  while (cells.length > count && cells.at(-1)?.trim() === "") cells.pop();
  if (cells.length > count) cells.push(cells.splice(count - 1).join("|"));
  return Array.from({ length: count }, (_, at) => cells[at]?.trim().replaceAll("\\|", "|") ?? "");
}
