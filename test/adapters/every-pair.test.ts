import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, it } from "vitest";
import { PLATFORMS } from "../../scripts/layout.js";
import { At, AtAll, Button, Image, Media, Text, UniMessage } from "../../src/index.js";

const EMULATORS = join(import.meta.dirname, "../emulators");
const files = readdirSync(EMULATORS, { recursive: true, encoding: "utf8" });

const platforms = await Promise.all(
  PLATFORMS.map(async (id) => {
    const { codec } = await import(`../../adapters/${id}/codec.ts`);
    const { samples } = await import(`./${id}/samples.ts`);
    const emulator = files.find((file) => basename(file) === `${id}.ts`) ?? id;
    const { checkPart } = await import(join(EMULATORS, emulator));
    const messages: UniMessage[] = samples
      .flatMap((sample: unknown) => codec.parseEvent(sample).message ?? [])
      .filter(({ length }: UniMessage) => length > 0);
    return { id, codec, checkPart, messages };
  }),
);

const written = [
  UniMessage.markdown(
    "# Plan\n\n**Bold**, `code` and [a link](https://example.org/a_b).\n\n- 一\n- 二",
  ),
  UniMessage.markdown("| Name | 数量 |\n| --- | --- |\n| tea | 2 |\n\n```js\nlet a = 1;\n```"),
  new UniMessage([AtAll(), " look ", At("user", "10001", "Ada"), Text(" now", "spoiler")]),
  new UniMessage([
    "Pick one",
    Button("Tea", { data: "tea" }),
    Image({ url: "https://example.org/a.png" }),
  ]),
  new UniMessage(Text("A long sentence goes on. ".repeat(400), "italic")),
];

/** Every string and number in a value, with JSON that is nested in a string opened too. */
function leaves(value: unknown): string[] {
  if (value instanceof Uint8Array || value === undefined || value === null) return [];
  if (typeof value === "object") return Object.values(value).flatMap(leaves);
  try {
    if (/^[[{]/.test(String(value))) return [String(value), ...leaves(JSON.parse(String(value)))];
  } catch {}
  return [String(value)];
}

const letters = (text: string) => text.replace(/[^\p{L}\p{N}]/gu, "");

/** Tells whether the letters are there in order, whatever markup stands between them. */
function spelledIn(wire: string, wanted: string) {
  let at = 0;
  for (const letter of letters(wanted)) {
    at = wire.indexOf(letter, at) + 1;
    if (at === 0) return false;
  }
  return true;
}

/** What must show in the parts of a segment that has no loss. */
function traces(segment: UniMessage["segments"][number]) {
  if (segment.type === "text") return [segment.text];
  if (segment.type === "forward" && segment.id === undefined) {
    return segment.nodes.map(({ message }) => message?.extractPlainText() ?? "");
  }
  if (segment.type === "at") return [segment.target];
  return segment.type === "button" ? [segment.label] : [];
}

it("covers all 22 platforms, each with messages of its own", () => {
  expect(platforms.filter(({ messages }) => messages.length > 0)).toHaveLength(22);
});

describe.each([...platforms, { id: "the program", messages: written }])("from $id", (source) => {
  it.each(platforms)("to $id gives valid parts or reported losses", ({ id, codec, checkPart }) => {
    for (const message of source.messages) {
      const { parts, losses } = codec.export(message);
      const shown = `${JSON.stringify(message).slice(0, 600)} gave ${JSON.stringify(parts).slice(0, 600)}`;
      expect(parts.map(checkPart).filter(Boolean), shown).toEqual([]);
      expect(parts.length + losses.length, shown).toBeGreaterThan(0);

      const lost = new Set(losses.map(({ index }: { index: number }) => index));
      const wire = leaves(parts).join("\n");
      for (const [index, segment] of message.segments.entries()) {
        if (lost.has(index)) continue;
        const where = `segment ${index} of ${shown}`;
        expect(
          traces(segment).filter((trace) => !spelledIn(wire, trace)),
          where,
        ).toEqual([]);
        if (segment.origin === undefined || segment.origin.platform === id) continue;
        // Only what needs no id can cross without a loss.
        expect(/^(button|forward)$/.test(segment.type) || Media.is(segment), where).toBe(true);
        if (!Media.is(segment)) continue;
        const uploaded = parts.some(({ uploads }: { uploads?: [] }) => uploads?.length);
        expect(uploaded || wire.includes(segment.url ?? "\0"), where).toBe(true);
      }
    }
  });
});
