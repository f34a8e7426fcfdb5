import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { runScript } from "./run-script.js";

it("fails for a frozen file that is changed, gone or new, and --add excuses only the new one", () => {
  const folder = mkdtempSync(join(tmpdir(), "unimessage-frozen-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const write = (name: string, text: string) => writeFileSync(join(folder, "test", name), text);
  for (const name of ["fixtures", "released"])
    mkdirSync(join(folder, "test", name), { recursive: true });
  write("frozen.sha256", "");
  for (const name of ["fixtures/a", "fixtures/b", "released/c"]) write(name, name);
  expect(runScript("check-frozen.ts", folder, "--add")).toEqual({ status: 0, faults: [] });

  write("fixtures/a", "edited");
  rmSync(join(folder, "test/released/c"));
  write("fixtures/d", "new");
  const lasting = [
    "test/fixtures/a has changed. Restore it.",
    "test/released/c is missing. Restore it.",
  ];
  expect(runScript("check-frozen.ts", folder)).toEqual({
    status: 1,
    faults: [...lasting, expect.stringContaining("test/fixtures/d has no hash")],
  });
  expect(runScript("check-frozen.ts", folder, "--add")).toEqual({ status: 1, faults: lasting });
});
