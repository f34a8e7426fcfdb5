import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { outsideCases, outsideLines } from "./outside-cases.js";

afterEach(() => vi.unstubAllEnvs());

it("adds no case when no folder is named", () => {
  vi.stubEnv("UNIMESSAGE_CASES", undefined);
  expect(outsideCases("command-cases.json")).toEqual([]);
});

it("reads a named folder, and fails when it is empty or missing", () => {
  const folder = mkdtempSync(join(tmpdir(), "unimessage-cases-"));
  vi.stubEnv("UNIMESSAGE_CASES", folder);
  expect(() => outsideCases("command-cases.json")).toThrow("holds no cases");
  writeFileSync(join(folder, "command-cases.json"), '[{ "id": "one" }]');
  expect(outsideCases("command-cases.json")).toEqual([{ id: "one" }]);
  rmSync(folder, { recursive: true });
  expect(() => outsideLines("corpus/kook.jsonl")).toThrow("is missing");
});
