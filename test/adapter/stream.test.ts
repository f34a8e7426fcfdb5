import { PassThrough } from "node:stream";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { outline } from "../../src/bot/stream/markdown-blocks.js";
import { At, Reply, SendError, UniMessage } from "../../src/index.js";
import { outcome, useFakeClock, wait } from "./clock.js";
import { failure, group, started } from "./fake.js";

useFakeClock();

async function* slowly(chunks, gap = 1100) {
  for (const chunk of chunks) {
    yield chunk;
    await wait(gap);
  }
}
const pieces = (text, size) => text.match(new RegExp(`[^]{1,${size}}`, "g")) ?? [];
const squeezed = (text) => text.replace(/\s/g, "");
const noEdits = { capabilities: { actions: [] } };
const PIXEL = "![dot](data:image/png;base64,AAAA)";

describe("where the platform can edit", () => {
  it("grows one message, no faster than once a second", async () => {
    const fake = await started();
    const receipt = await outcome(fake.bot.stream(group, slowly(pieces("a **bold** end", 1), 250)));
    expect(receipt.ids).toEqual(["m1"]);
    expect(fake.messages.get("m1")).toMatchObject({
      text: "a bold end",
      styles: [{ style: "bold", start: 2, end: 6 }],
    });
    expect(fake.of("edit").map(({ at }) => at)).toEqual([1000, 2000, 3000, 3500]);
  });

  it("takes its pace from the chat's rates", async () => {
    const fake = await started({ api: { pacing: { group: [{ count: 20, per: 60_000 }] } } });
    await outcome(fake.bot.stream(group, slowly([..."abcdefg"], 1100)));
    expect(fake.of("edit").map(({ at }) => at)).toEqual([3000, 6000, 7700]);
  });

  it("continues in a new message at a block's end, and leaves the full one alone", async () => {
    const fake = await started();
    const blocks = ["a".repeat(60), "b".repeat(60), "c".repeat(60)];
    const receipt = await outcome(fake.bot.stream(group, slowly(pieces(blocks.join("\n\n"), 9))));
    expect(fake.texts()).toEqual(blocks);
    expect(receipt.ids).toEqual(["m1", "m2", "m3"]);
    const edited = fake.of("edit").map(({ id }) => id);
    expect(edited).toEqual(edited.toSorted());
  });

  it("sends the newest text after a 429's wait", async () => {
    const fake = await started();
    fake.fault = ({ kind, nth }) => {
      if (kind === "edit" && nth === 1) throw failure("rate_limited", { retryAfter: 3000 });
    };
    await outcome(fake.bot.stream(group, slowly([..."abcdef"])));
    const [refused, next] = fake.of("edit");
    expect(next.at - refused.at).toBeGreaterThanOrEqual(3000);
    expect([refused.text, next.text]).toEqual(["ab", "abcd"]);
    expect(fake.texts()).toEqual(["abcdef"]);
  });

  it("retries an edit whose answer was lost, and sends nothing new", async () => {
    const fake = await started();
    fake.lose = ({ kind, nth }) => {
      if (kind === "edit" && nth === 1) throw failure("outcome_unknown");
    };
    await outcome(fake.bot.stream(group, slowly(["a", "b"])));
    expect(fake.of("edit").map(({ text }) => text)).toEqual(["ab", "ab"]);
    expect(fake.of("send")).toHaveLength(1);
  });

  it("goes on after a send whose outcome is unknown, without repeating it, and says so", async () => {
    const fake = await started();
    fake.lose = ({ kind, nth }) => {
      if (kind === "send" && nth === 1) throw failure("outcome_unknown");
    };
    const error = await outcome(fake.bot.stream(group, slowly(["```js\none\n", "two", "\n```"])));
    expect(fake.texts()).toEqual(["one", "two"]);
    expect(fake.messages.get("m2").styles).toMatchObject([{ style: "pre", language: "js" }]);
    expect(error).toBeInstanceOf(SendError);
    expect([error.code, error.receipt.ids]).toEqual(["outcome_unknown", ["m2"]]);
  });

  it("passes over a refused draft, and gives up on a message that refuses them all", async () => {
    const fake = await started();
    fake.fault = ({ kind, text }) => {
      if (kind === "edit" && text.includes("[")) throw failure("refused");
    };
    await outcome(fake.bot.stream(group, slowly(["a ", "[b](", "https://example.org)"])));
    expect(fake.texts()).toEqual(["a b"]);
    const error = await outcome(fake.bot.stream(group, slowly([..."[abcdefgh"])));
    expect([error.code, error.receipt.ids]).toEqual(["refused", ["m2"]]);
  });

  it("recalls a message that closing markup has made needless", async () => {
    const fake = await started();
    const chunks = [`${"a".repeat(90)} [b](https://example.org/long`, ")"];
    const receipt = await outcome(fake.bot.stream(group, slowly(chunks)));
    expect([fake.texts(), receipt.ids]).toEqual([[`${"a".repeat(90)} b`], ["m1"]]);
  });

  it("keeps an edit for the final text under a cap on edits", async () => {
    const fake = await started({ capabilities: { streaming: { maxEdits: 5 } } });
    await outcome(fake.bot.stream(group, slowly([..."x".repeat(40)])));
    expect([fake.of("edit").length, fake.texts()]).toEqual([4, ["x".repeat(40)]]);
  });

  it("sends an image once, in its place, and never shows its address", async () => {
    const fake = await started();
    vi.useRealTimers();
    await fake.bot.stream(group, slowly(pieces(`See\n\n${PIXEL}\n\nEnd`, 7), 3), { interval: 1 });
    const shown = [...fake.messages.values()].map(({ text, files }) => files?.[0]?.name ?? text);
    expect(squeezed(shown.join(""))).toBe("Seeimage.pngdotEnd");
    expect(fake.calls.filter(({ text }) => text?.includes("data:"))).toEqual([]);
  });

  it("shows the address of an image that cannot be fetched, and the text after it", async () => {
    const fake = await started({}, { downloads: { lookup: () => ["127.0.0.1"] } });
    const receipt = await outcome(fake.bot.stream(group, ["![](http://pics.test/a.png) after"]));
    expect(fake.texts()).toEqual(["[image]http://pics.test/a.png", " after"]);
    expect(receipt.losses).toMatchObject([{ type: "image", kind: "degraded" }]);
  });

  it("reads text again only until it is final", async () => {
    const fake = await started();
    const sizes = [];
    const { codec } = fake.adapter;
    const original = codec.export;
    codec.export = (segments, options) => {
      sizes.push(new UniMessage(segments).extractPlainText().length);
      return original(segments, options);
    };
    const text = "Thirty characters of wording.\n\n".repeat(300);
    await outcome(fake.bot.stream(group, slowly(pieces(text, 40))));
    expect(Math.max(...sizes)).toBeLessThan(200);
    expect(squeezed(fake.texts().join(""))).toBe(squeezed(text));
  });
});

describe("where it cannot", () => {
  it("sends whole paragraphs, lists, tables and code blocks", async () => {
    const fake = await started(noEdits);
    const text = "# Title\n\nOne.\n\n1. a\n\n2. b\n\n```\nx\n\ny\n```\n\n|h|\n|-|\n|c|\n\nEnd";
    await outcome(fake.bot.stream(group, slowly([...text])));
    const [table] = UniMessage.markdown("|h|\n|-|\n|c|").segments;
    expect(fake.texts()).toEqual(["Title\n\nOne.", "1. a\n2. b", "x\n\ny", table.text, "End"]);
  });

  it("stays within a budget of replies", async () => {
    const fake = await started({ capabilities: { actions: [], streaming: { maxReplies: 5 } } });
    await outcome(fake.bot.stream(group, slowly([..."abcdefg"].map((one) => `${one}\n\n`))));
    expect(fake.texts()).toEqual(["a", "b", "c\n\nd\n\ne\n\nf\n\ng"]);
  });

  it("holds a link by reference back until its definition has come", async () => {
    const fake = await started(noEdits);
    await outcome(
      fake.bot.stream(group, slowly(["See [a][1].\n\n", "[1]: https://example.org/a"])),
    );
    expect(fake.texts()).toEqual(["See a."]);
    expect(fake.messages.get("m1").styles).toMatchObject([{ url: "https://example.org/a" }]);
  });

  it.each([
    ["a\n\nb", [3]],
    ["a\r\n\r\nb", [5]],
    ["- a\n\n", []],
    ["- a\n\n  more\n\n-", []],
    ["- a\n\nb", [5]],
    ["    x\n\n    y\n\nb", [14]],
    ["````\n```\n\n````\n\n", [16]],
    ["- ```\n\n  x", []],
  ])("cuts %j at %j", (source, cuts) => {
    expect(outline(source).cuts).toEqual(cuts);
  });
});

describe("any stream", () => {
  it("ends with its text exactly once, however it is cut and whatever passing faults occur", async () => {
    const block = fc.constantFrom(
      "Some **bold words** and `code` here.",
      "## 标题 👩‍🔧",
      "- one\n- two\n\n- three",
      `\`\`\`py\n${"print(1)\n\n".repeat(14)}\`\`\``,
      "> quoted _text_",
      "A [link](https://example.org/a/rather/long/path/to/somewhere).",
      "long ".repeat(45),
    );
    const fault = fc.constantFrom(0, 0, 0, "rate_limited", "not_sent", "outcome_unknown");
    const faults = fc.array(fault, { minLength: 60, maxLength: 60 });
    const size = fc.integer({ min: 3, max: 150 });
    await fc.assert(
      fc.asyncProperty(
        fc.array(block),
        size,
        fc.boolean(),
        faults,
        async (blocks, n, edits, plan) => {
          const fake = await started({ ...(edits ? {} : noEdits), config: { retries: 30 } });
          fake.fault = ({ kind }) => {
            const code = plan.pop();
            if (code && (code !== "outcome_unknown" || kind === "edit")) throw failure(code);
          };
          const text = blocks.join("\n\n");
          const receipt = await outcome(fake.bot.stream(group, slowly(pieces(text, n))));
          expect(receipt.ids).toEqual([...fake.messages.keys()]);
          const whole = UniMessage.markdown(text).extractPlainText();
          expect(squeezed(fake.texts().join(""))).toBe(squeezed(whole));
        },
      ),
      { seed: 4, numRuns: 80 },
    );
  });

  it("shows typing until the first text", async () => {
    const fake = await started();
    await outcome(fake.bot.stream(group, slowly(["", "a", "b"], 9000)));
    expect(fake.of("typing").map(({ at }) => at)).toEqual([0, 4000, 8000]);
  });

  it("puts the prefix in the first message only, and derives a key for each", async () => {
    const [one, two] = [await started(noEdits), await started(noEdits)];
    const options = { key: "k", prefix: [Reply("7"), At("user", "1", "Ada"), " "] };
    for (const { bot } of [one, two])
      await outcome(bot.stream(group, slowly(["a\n\n", "b"]), options));
    expect(one.of("send")).toMatchObject([
      { text: "@Ada a", reply: "7" },
      { text: "b", reply: undefined },
    ]);
    const keys = (fake) => fake.of("send").map(({ key }) => key);
    expect(keys(one)).toEqual(keys(two));
    expect(new Set(keys(one)).size).toBe(2);
  });

  it("sends nothing for a source of white space", async () => {
    const fake = await started();
    const receipt = await outcome(fake.bot.stream(group, slowly([" ", "\n"]), { prefix: "x" }));
    expect([receipt.ids, fake.of("send")]).toEqual([[], []]);
  });

  it.each([
    [
      "an iterator",
      (closed) => {
        const chunks = ["so far"];
        const next = () => (chunks.length ? { value: chunks.pop() } : new Promise(() => {}));
        return { [Symbol.asyncIterator]: () => ({ next, return: closed }) };
      },
    ],
    ["a web stream", (cancel) => new ReadableStream({ start: (c) => c.enqueue("so far"), cancel })],
    [
      "a Node stream",
      (closed) => {
        const source = new PassThrough({ encoding: "utf8" }).on("close", closed);
        source.write("so far");
        return source;
      },
    ],
  ])("closes %s that is stuck when aborted, and shows what came", async (_name, make) => {
    const fake = await started(noEdits);
    const closed = vi.fn();
    const stop = new AbortController();
    setTimeout(() => stop.abort(), 5000);
    const receipt = await outcome(fake.bot.stream(group, make(closed), { signal: stop.signal }));
    expect([receipt.ids, fake.texts()]).toEqual([["m1"], ["so far"]]);
    await vi.waitFor(() => expect(closed).toHaveBeenCalledOnce());
  });

  it("shows what a throwing source gave, and throws its error", async () => {
    const fake = await started();
    const broken = new Error("The model failed.");
    async function* source() {
      yield* slowly(["a", "b"], 10);
      throw broken;
    }
    expect(await outcome(fake.bot.stream(group, source()))).toBe(broken);
    expect(fake.texts()).toEqual(["ab"]);
  });

  it.each([[[{ text: "a" }]], [Promise.resolve([])]])("refuses the source %j", async (source) => {
    const { bot } = await started();
    expect((await outcome(bot.stream(group, source))).code).toBe("invalid");
  });

  it("is waited for by a stop, and cut short at its deadline", async () => {
    const fake = await started();
    const short = fake.bot.stream(group, slowly(["a", "b"]));
    const long = fake.bot.stream(group, slowly(["c", "d"], 60_000)).catch((error) => error);
    await outcome(fake.runtime.stop(5000));
    expect([(await short).ids, (await long).code]).toEqual([["m1"], "stopped"]);
    expect([Date.now(), fake.texts()]).toEqual([5000, ["ab", "c"]]);
  });
});
