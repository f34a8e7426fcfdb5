import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, it, vi } from "vitest";
import { appOn, firstMessage, NAMES, side } from "./world.js";

const wordsIn = (text) => text.match(/w\d+/g);
let count = 0;
const words = (length) => Array.from({ length }, () => `w${count++}`).join(" ");
const ANSWER = [
  `# ${words(2)}`,
  `**${words(3)}** _${words(1)}_ \`${words(1)}\` [${words(1)}](https://example.org/a_b) (1.2)!`,
  words(500),
  `\`\`\`ts\n${Array.from({ length: 150 }, () => words(6)).join("\n")}\n\`\`\``,
  `- ${words(3)}\n- ||${words(3)} @everyone <b> 👩‍🔧`,
  // With one heading, the words keep their order also where the table becomes records.
  `| ${words(1)} | Note |\n|-|-|\n| ${words(1)} | ${words(1)} |`,
].join("\n\n");

/** Streams in answer to a message, and gives the receipt or the error. */
async function streamed(one, source) {
  const { app } = appOn([one]);
  const done = firstMessage(app, (ctx) => ctx.stream(source, { interval: 1 }));
  await app.start();
  one.say("go");
  return done;
}

/** Gives each chunk once the platform has had a call for the one before. */
async function* inStep(chunks, calls) {
  for (const chunk of chunks) {
    const before = calls();
    yield chunk;
    await vi.waitUntil(() => calls() > before, { timeout: 20_000, interval: 5 });
  }
}

it.each(NAMES)("a long answer on %s ends whole and once", async (name) => {
  const one = await side(name);
  async function* source() {
    for (let at = 0; at < ANSWER.length; ) {
      const size = at < 120 ? 3 : 211;
      yield ANSWER.slice(at, at + size);
      at += size;
      await delay(5);
    }
  }
  const receipt = await streamed(one, source());
  expect(wordsIn(one.texts().join(" "))).toEqual(wordsIn(ANSWER));
  expect(receipt.ids).toHaveLength(one.texts().length);
});

describe.each([
  {
    name: "telegram",
    isSend: ({ path }) => path.endsWith("/sendMessage"),
    isEdit: ({ path }) => path.endsWith("/editMessageText"),
    limited: { ok: false, error_code: 429, parameters: { retry_after: 1 } },
  },
  {
    name: "discord",
    isSend: ({ path }) => path.endsWith("/messages"),
    isEdit: ({ method }) => method === "PATCH",
    limited: { retry_after: 1 },
  },
])("on $name", ({ name, isSend, isEdit, limited }) => {
  async function withFault(fault, match) {
    const one = await side(name);
    one.server.inject(fault, match);
    const writes = () => one.server.requests.filter((call) => isSend(call) || isEdit(call));
    const source = inStep(["a", "b"], () => writes().length);
    async function* withEnd() {
      yield* source;
      yield "c";
    }
    const result = await streamed(one, withEnd());
    const texts = writes().map((call) => call.json().text ?? call.json().content);
    return { result, texts, shown: one.texts(), sends: writes().filter(isSend).length };
  }

  it("a 429 is followed by the newest text", async () => {
    const { texts, shown } = await withFault({ status: 429, json: limited }, isEdit);
    expect([texts, shown]).toEqual([["a", "ab", "abc"], ["abc"]]);
  });

  it.each(["cut-after", "cut-before", { status: 502 }])(
    "an edit that meets %j is repeated",
    async (fault) => {
      const { result, texts, shown, sends } = await withFault(fault, isEdit);
      expect([texts, shown, sends]).toEqual([["a", "ab", "ab", "abc"], ["abc"], 1]);
      expect(result.ids).toHaveLength(1);
    },
  );

  it("a send whose answer is lost shows its text once", async () => {
    const { result, shown } = await withFault("cut-after", isSend);
    expect(shown.join("")).toBe("abc");
    expect(result.code).toBe(name === "telegram" ? "outcome_unknown" : undefined);
  });
});

it.each([
  [{ retcode: 1429 }, undefined],
  ["cut-after", "outcome_unknown"],
])("on onebot11 a paragraph that meets %j is shown once", async (fault, code) => {
  const one = await side("onebot11");
  one.emulator.inject(fault, "send_group_msg");
  const result = await streamed(
    one,
    inStep(["a\n\n", "b\n\n"], () => one.texts().length),
  );
  expect([one.texts(), result.code]).toEqual([["a", "b"], code]);
});
