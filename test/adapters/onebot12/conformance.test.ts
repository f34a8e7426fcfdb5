import { describe, it } from "vitest";
import { codec, onebot12 } from "../../../adapters/onebot12/index.js";
import { codecChecks } from "../../../src/testing/index.js";
import { checkPart, OneBot12Emulator } from "../../emulators/onebot/onebot12.js";
import { checkTransports } from "./harness.js";
import { samples } from "./samples.js";

describe("codec", () => {
  const checks = codecChecks({
    codec,
    samples,
    ids: { user: "5550123", emoji: "76", message: "31" },
    read: ({ params }) => codec.import(params.message),
    check: checkPart,
  });
  for (const { name, run } of checks) it(name, run);
});

checkTransports(onebot12, OneBot12Emulator);
