import type { Text } from "../segment.js";
import { joinTexts, styledText } from "../style.js";

/** A longer column heading is written only once, instead of in every record. */
const MAX_LABEL = 120;

const plain = (text: string): Text => ({ type: "text", text });

function bold({ text, styles = [] }: Text): Text {
  return styledText(text, [...styles, { style: "bold", start: 0, end: text.length }]);
}

function joined(texts: readonly Text[], gap: string): Text {
  return joinTexts(texts.flatMap((text, index) => (index > 0 ? [plain(gap), text] : [text])));
}

/**
 * Writes each table row as a record: lines of `heading: cell`. With `titled`, the first column's
 * line is bold.
 */
export function writeRecords(
  header: readonly Text[],
  rows: readonly (readonly Text[])[],
  titled: boolean,
): Text {
  const filled = rows.filter((row) => row.some(({ text }) => text !== ""));
  if (filled.length === 0) return joined(header, " | ");
  const unwritten = new Set(header.keys());
  const empty = header.map((_, column) => filled.every((row) => !row[column]?.text));
  const records = filled.map((row) => {
    const lines = row.flatMap((cell, column) => {
      const label = header[column] ?? plain("");
      // An empty cell is left out, but the heading of an empty column is still shown once.
      if (cell.text === "" && !(empty[column] && label.text && unwritten.has(column))) return [];
      const first = unwritten.delete(column);
      const colon = /[:：]$/.test(label.text) ? "" : ":";
      const labelled = label.text !== "" && (first || label.text.length <= MAX_LABEL);
      const line = labelled
        ? joinTexts([label, plain(cell.text ? `${colon} ` : colon), cell])
        : cell;
      return titled && column === 0 ? bold(line) : line;
    });
    return joined(lines, "\n");
  });
  return joined(records, "\n\n");
}

/**
 * Converts a table that `alignTable` formatted to records. Returns `undefined` for any other text.
 * Parsing the formatted text means that messages need no extra field for tables.
 */
export function alignedAsRecords(aligned: string): string | undefined {
  const [head = "", rule = "", ...body] = aligned.split("\n");
  if (!/^-+(?:\+-+)+$/.test(rule)) return undefined;
  const lines = [head, ...body];
  const columns = rule.split("+").length;
  const rows = lines.map((line) => line.split(" | ").map((cell) => plain(cell.trim())));
  // Tables from psql and similar tools have a margin on each side, and must stay unchanged.
  const hasMargin = !lines.some((line) => /^\S.* \| /.test(line)) && /^ \S/.test(head);
  if (hasMargin || lines.some((line) => line.endsWith(" "))) return undefined;
  if (rows.some((row) => row.length > columns)) return undefined;
  const [header = [], ...cells] = rows.map((row) =>
    Array.from({ length: columns }, (_, column) => row[column] ?? plain("")),
  );
  return writeRecords(header, cells, false).text;
}
