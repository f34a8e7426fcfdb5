import { existsSync, readdirSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { parseJson } from "../../src/codec/index.js";
import { outsideLines } from "../outside-cases.js";
import { PAYLOAD_CASES } from "./payload-cases.js";

const root = resolve(import.meta.dirname, "../../adapters");
const folders = readdirSync(root, { withFileTypes: true });
const platforms = folders.filter((entry) => entry.isDirectory()).map(({ name }) => name);
const STANDARD = ["index", "config", "event", "import", "export", "codec", "bot", "adapter"];

describe.each(platforms)("%s", (id) => {
  const load = async () => (await import(resolve(root, id, "codec.ts"))).codec;

  it("has the standard files", () => {
    expect(STANDARD.filter((name) => !existsSync(resolve(root, id, `${name}.ts`)))).toEqual([]);
  });

  it("names its codec after its folder", async () => {
    expect((await load()).platform).toBe(id);
  });

  const own = PAYLOAD_CASES[id] ?? [];
  it("has payload cases", () => {
    expect(own.length).toBeGreaterThan(0);
  });

  const outside = outsideLines(`corpus/${id}.jsonl`).map((line) => parseJson(line));
  for (const { id: name, payload, expect: expected } of [...own, ...outside]) {
    it(`reads ${name}`, async () => {
      const event = (await load()).parseEvent(payload);
      expect(event.problem).toBeUndefined();
      expect(event).toMatchObject({ type: "message", platform: id });
      const { segments } = event.message;
      expect({
        types: segments.map(({ type }) => type),
        text: event.message.extractPlainText(),
        at: segments.filter(({ type }) => type === "at").map(({ target }) => target),
        user: event.user.id,
        kind: event.chat.kind,
      }).toMatchObject(expected);
    });
  }
});
