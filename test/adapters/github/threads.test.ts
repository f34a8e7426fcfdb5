import { Reply } from "unimessage";
import { beforeAll, describe, expect, it } from "vitest";
import { APP_USER, BOT, githubSchema, USER } from "../../emulators/github/github.js";
import { asApp, start } from "./rig.js";
import { commented } from "./samples.js";

const pull = { id: "harbor/tide#13", kind: "group" } as const;
const discussion = { id: "harbor/tide#14", kind: "channel" } as const;

async function toMeOf(event: string, make: (emulator) => unknown, config = {}) {
  const { app, emulator } = await start(config);
  const heard = new Promise((resolve) => {
    for (const type of ["message", "notice"] as const)
      app.on(type).handle((ctx) => resolve(ctx.toMe));
  });
  await emulator.deliver(event, make(emulator));
  return heard;
}

describe("toMe", () => {
  beforeAll(() => void githubSchema(), 60_000);

  it.each([
    ["could @Tide-Bot look?", {}, true],
    ["@tide[bot] look", asApp(), true],
    ["`@tide-bot` is its name", {}, false],
    ["| task | owner |\n| :-- | --: |\n| docs |@tide-bot|", {}, true],
    ["> task | @tide-bot\r\n> --- | ---", {}, true],
    ["| task |\n|---|\n| `@tide-bot` |", {}, false],
    ["```\n| task |\n|---|\n| @tide-bot |\n```", {}, false],
    ["@tide-bot-2 look", {}, false],
  ])("for the comment %j", async (body, config, toMe) => {
    expect(await toMeOf("issue_comment", () => commented("issues", body), config)).toBe(toMe);
  });

  it.each(["cc @tide-bot", "| owner |\n|---|\n| @tide-bot |"])(
    "holds for the opening post %j",
    async (body) => {
      const { comment: _, ...opened } = commented("issues", "", {}, { action: "opened" });
      const issue = { number: 12, body };
      expect(await toMeOf("issues", () => ({ ...opened, issue }))).toBe(true);
    },
  );

  describe.each([
    ["pulls", "pull_request_review_comment", "in_reply_to_id"],
    ["discussions", "discussion_comment", "parent_id"],
  ])("for a reply in %s, in a thread from before the start", (kind, event, key) => {
    it.each([
      ["the token's user", BOT, {}, true],
      ["the App", APP_USER, asApp(), true],
      ["a person", USER, {}, false],
    ])("that %s began", async (_, user, config, toMe) => {
      const reply = (emulator) =>
        commented(kind, "why?", { [key]: emulator.add(kind, { user }).id });
      expect(await toMeOf(event, reply, config)).toBe(toMe);
    });
  });
});

describe.each([
  ["a deleted review thread", () => ({ ...pull, thread: "77" }), "issues"],
  ["a deleted discussion thread", () => ({ ...discussion, thread: "77" }), "discussions"],
  [
    "a thread while a review is pending",
    (emulator) => {
      emulator.pendingReview = true;
      return { ...pull, thread: String(emulator.add("pulls").id) };
    },
    "issues",
  ],
])("an answer to %s", (_, targetIn, kind) => {
  it.each([true, false])("goes to the main conversation (with a Reply: %s)", async (quotes) => {
    const { bot, emulator } = await start();
    const target = targetIn(emulator);
    const receipt = await bot.send(target, quotes ? [Reply(target.thread), "fixed"] : "fixed");
    const comment = emulator.comments.get(Number(receipt.ids[0]));
    expect([comment.kind, comment.parent, emulator.bodies]).toEqual([kind, undefined, ["fixed"]]);
    expect(receipt.losses).toContainEqual(
      expect.objectContaining({
        type: "reply",
        reason: expect.stringContaining("main conversation"),
      }),
    );
    await receipt.recall();
    expect(emulator.comments.has(comment.id)).toBe(false);
  });

  it("is not sent elsewhere if fallback is forbidden", async () => {
    const { bot, emulator } = await start();
    await expect(
      bot.send(targetIn(emulator), "fixed", { fallback: "forbid" }),
    ).rejects.toMatchObject({ code: "loss" });
    expect(emulator.bodies).toEqual([]);
  });

  it("throws for its Reply if fallback is forbidden", async () => {
    const { bot, emulator } = await start();
    const target = targetIn(emulator);
    const sending = bot.send(target, [Reply(target.thread), "fixed"], { fallback: "forbid" });
    await expect(sending).rejects.toMatchObject({ code: "refused" });
    expect(emulator.bodies).toEqual([]);
  });
});

it("does not leave a thread after an answer that was lost", async () => {
  const { bot, emulator } = await start();
  const thread = String(emulator.add("pulls").id);
  emulator.server.inject("cut-after");
  await expect(bot.send({ ...pull, thread }, "once")).rejects.toMatchObject({
    code: "outcome_unknown",
  });
  expect(emulator.bodies).toEqual(["once"]);
});

it("sends no Reply to a comment outside the thread, if fallback is forbidden", async () => {
  const { bot, emulator } = await start();
  const target = { ...pull, thread: String(emulator.add("pulls").id) };
  await expect(
    bot.send(target, [Reply("88"), "fixed"], { fallback: "forbid" }),
  ).rejects.toMatchObject({ code: "loss" });
  expect(emulator.bodies).toEqual([]);
});
