import { Emoji, Reply } from "unimessage";
import { github } from "unimessage/github";
import { describe, expect, it, vi } from "vitest";
import { appKeys, TOKEN, WORKFLOW_TOKEN } from "../../emulators/github/github.js";
import { asApp, start } from "./rig.js";
import { commented } from "./samples.js";

const issue = { id: "harbor/tide#12", kind: "group" } as const;
const discussion = { id: "harbor/tide#14", kind: "channel" } as const;

describe("webhooks", () => {
  it("takes GitHub's published signature, and no other", async () => {
    const { app } = await start({ webhook: { secret: "It's a Secret to Everybody" } });
    const post = async (body: string, headers: Record<string, string>) =>
      (await app.fetch(new Request("http://127.0.0.1/github", { method: "POST", body, headers })))
        .status;
    const signed = {
      "x-hub-signature-256":
        "sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17",
    };
    // The signature holds, and the body is then no payload.
    expect(await post("Hello, World!", signed)).toBe(400);
    expect(await post("Hello, World?", signed)).toBe(401);
    expect(await post("Hello, World!", {})).toBe(401);
  });

  it("runs a command after a mention, from a form body, and none that is forged", async () => {
    const { app, emulator } = await start(asApp());
    app.command("echo <word>").handle(({ args }) => args.word);
    await emulator.deliver("issue_comment", commented("issues", "/echo no", { id: 1 }), {
      secret: "another",
    });
    await emulator.deliver("issue_comment", commented("issues", "@Tide /echo 你好+1"), {
      form: true,
    });
    expect(emulator.bodies).toEqual(["你好+1"]);
  });

  it("handles a redelivered notice once", async () => {
    const { app, emulator } = await start();
    const names = [];
    app.on("notice").handle(({ event }) => void names.push(event.name));
    const payload = commented("issues", "x", {}, { action: "edited" });
    for (const delivery of ["a", "a", "b"])
      await emulator.deliver("issue_comment", payload, { delivery });
    expect(names).toEqual(["message_edited", "message_edited"]);
  });

  it("mentions the sender by login, and reports a reply outside a thread as lost", async () => {
    const { app, emulator } = await start();
    let losses: unknown;
    app.on("message").handle(async (ctx) => {
      ({ losses } = await ctx.reply("done", { atSender: true }));
    });
    await emulator.deliver("issue_comment", commented("issues", "hi"));
    expect(emulator.bodies).toEqual(["@mara-k done"]);
    expect(losses).toMatchObject([{ type: "reply", kind: "dropped" }]);
  });
});

describe.each([
  ["pulls", "pull_request_review_comment", "in_reply_to_id", "+1"],
  ["discussions", "discussion_comment", "parent_id", "THUMBS_UP"],
])("a thread in %s", (kind, event, key, reaction) => {
  it("takes the answer to a reply, its edit, reactions and recall", async () => {
    const { app, emulator } = await start();
    const root = emulator.add(kind);
    const { id } = emulator.add(kind, { parent: root.id });
    const answered = new Promise((resolve) =>
      app.on("message").handle(async (ctx) => resolve(await ctx.reply("one"))),
    );
    await emulator.deliver(event, commented(kind, "hi", { id, [key]: root.id }));
    const receipt = await answered;
    const comment = emulator.comments.get(Number(receipt.ids[0]));
    expect([comment.kind, comment.parent, receipt.losses]).toEqual([kind, root.id, []]);
    await receipt.edit("two");
    await receipt.react("👍");
    await receipt.react(Emoji("tada"));
    await receipt.react("🎉", { remove: true });
    expect([comment.body, [...comment.reactions.keys()]]).toEqual(["two", [reaction]]);
    await receipt.recall();
    expect(emulator.comments.has(comment.id)).toBe(false);
  });
});

describe("sending", () => {
  it("finds a stored discussion reply by paging, on an Enterprise Server", async () => {
    const { bot, emulator, calls } = await start({}, "/api/v3");
    const root = Array.from({ length: 101 }, () => emulator.add("discussions")).at(-1);
    const reply = Array.from({ length: 101 }, () =>
      emulator.add("discussions", { parent: root.id }),
    ).at(-1);
    const target = { ...discussion, thread: String(root.id) };
    await bot.receipt(target, [String(reply.id)]).edit("found");
    expect([reply.body, calls("/api/graphql").length]).toEqual(["found", 5]);
    await expect(bot.receipt(target, ["1"]).recall()).rejects.toThrow(/comment 1 was not found/);
    await bot.send(discussion, "top");
    expect([...emulator.comments.values()].at(-1)).toMatchObject({
      body: "top",
      parent: undefined,
    });
  });

  it("reports a reply to a comment that the thread does not show as answered", async () => {
    const { bot, emulator } = await start();
    const [thread, other] = [1, 2].map(() => String(emulator.add("discussions").id));
    const lossesOf = async (id: string) =>
      (await bot.send({ ...discussion, thread }, [Reply(id), "x"])).losses;
    expect(await lossesOf(thread)).toEqual([]);
    expect(await lossesOf(other)).toMatchObject([{ index: 0, type: "reply", kind: "dropped" }]);
  });

  it("gives a raw answer that is not JSON as text", async () => {
    const { bot, emulator } = await start();
    emulator.server.inject({ headers: { "content-type": "text/html" }, body: "<p>42</p>" });
    expect(await bot.call("POST /markdown", { text: "42" })).toBe("<p>42</p>");
  });

  it("streams into one comment", async () => {
    const { bot, emulator } = await start();
    await bot.stream(
      issue,
      (async function* () {
        yield* ["Ask **@ma", "ra** on #3"];
      })(),
    );
    expect([...emulator.comments.values()].map(({ body }) => body)).toEqual([
      "Ask **@&#8203;mara** on #&#8203;3",
    ]);
  });

  it("follows a renamed repository, but no redirect that leaves the API", async () => {
    const { bot, emulator, calls } = await start();
    await bot.send({ ...issue, id: "harbor/old-name#12" }, "moved");
    emulator.server.inject({
      status: 307,
      headers: { location: `${emulator.server.url}0/elsewhere` },
    });
    await expect(bot.send(issue, "x")).rejects.toMatchObject({ code: "refused", status: 307 });
    expect([emulator.bodies, calls("elsewhere")]).toEqual([["moved"], []]);
  });

  it("does not repeat a comment whose answer was lost, but does a recall", async () => {
    const { bot, emulator } = await start();
    emulator.server.inject("cut-after");
    await expect(bot.send(issue, "once")).rejects.toMatchObject({ code: "outcome_unknown" });
    const ids = [...emulator.comments.keys()].map(String);
    emulator.server.inject("cut-after");
    await bot.receipt(issue, ids).recall();
    expect([emulator.bodies, emulator.comments.size]).toEqual([["once"], 0]);
    await expect(bot.receipt(issue, ids).recall()).rejects.toThrow(/no access/);
  });

  it("explains a bad target, reaction or raw call", async () => {
    const { bot } = await start();
    for (const id of ["12", "a/..#1", "a/b/c#1"])
      await expect(bot.send({ ...issue, id }, "x")).rejects.toThrow(/owner\/repo#12/);
    await expect((await bot.send(issue, "x")).react("🦀")).rejects.toThrow(/Use one of 👍/);
    await expect(bot.call("user")).rejects.toThrow(/a method and a path/);
    await expect(
      bot.call("POST /repos/harbor/tide/issues/12/comments", { body: "" }),
    ).rejects.toThrow(/Validation Failed; Body cannot be blank/);
    await expect(bot.call("graphql", { query: "{ nothing }" })).rejects.toMatchObject({
      code: "refused",
    });
  });

  it("keeps a second between comments", async () => {
    const { bot, calls } = await start({ rateLimit: undefined });
    const before = Date.now();
    await Promise.all([bot.send(issue, "a"), bot.send({ ...issue, id: "quay/crane#12" }, "b")]);
    expect(calls("/comments")).toHaveLength(2);
    expect(Date.now() - before).toBeGreaterThanOrEqual(1000);
  });
});

describe("rate limits", () => {
  const secondary = { message: "You have exceeded a secondary rate limit." };
  const used = { "x-ratelimit-remaining": "0", "x-ratelimit-reset": "1800000900" };

  it.each([
    [{ status: 403, headers: { "retry-after": "7" }, json: secondary }, 7000],
    [{ status: 429, json: {} }, 60_000],
    [{ status: 403, headers: used, json: { message: "API rate limit exceeded" } }, 900_000],
    [
      {
        status: 200,
        headers: used,
        json: { errors: [{ type: "RATE_LIMITED", message: "API rate limit exceeded" }] },
      },
      900_000,
    ],
    [{ status: 422, json: { errors: [{ message: "was submitted too quickly" }] } }, 60_000],
  ])("reads the wait in %j", async (answer, retryAfter) => {
    const { bot, emulator } = await start({ retries: 0 });
    vi.useFakeTimers({ toFake: ["Date"], now: 1_800_000_000_000 });
    emulator.server.inject(answer);
    await expect(bot.send(discussion, "x")).rejects.toMatchObject({
      code: "rate_limited",
      retryAfter,
      global: true,
    });
  });

  it("makes 500 comments an hour for each installation, and holds up nothing else", async () => {
    const { bot, emulator, calls } = await start({ ...asApp(), rateLimit: undefined });
    vi.useFakeTimers({ toFake: ["Date"] });
    const first = Date.now() + 4000;
    const send = (target = issue, pause = 2000) => {
      vi.setSystemTime(Date.now() + pause);
      return bot.send(target, "x");
    };
    emulator.server.inject({ status: 403, json: { message: "Issue is locked" } }, "/comments");
    await expect(send()).rejects.toMatchObject({ code: "refused" });
    for (let count = 0; count < 500; count++) await send();
    await expect(send()).rejects.toMatchObject({ code: "rate_limited", retryAfter: 2_600_000 });
    expect(calls("/comments")).toHaveLength(501);
    const receipt = await send({ ...issue, id: "quay/crane#12" });
    vi.setSystemTime(Date.now() + 2000);
    await receipt.edit("y");
    await send(issue, first + 3_600_000 - Date.now());
    expect(calls("/comments")).toHaveLength(504);
  }, 30_000);

  it("stops calling for an installation at its limit, and goes on for the others", async () => {
    const { bot, emulator } = await start({ ...asApp(), retries: 0 });
    emulator.exhausted.set(81, 0);
    for (const id of ["harbor/tide#12", "harbor/tide#13"]) {
      await expect(bot.send({ ...issue, id }, "x")).rejects.toMatchObject({ code: "rate_limited" });
    }
    await bot.send({ ...issue, id: "quay/crane#12" }, "free");
    expect([emulator.exhausted.get(81), emulator.bodies]).toEqual([1, ["free"]]);
  });

  it("doubles the wait while a secondary limit lasts", async () => {
    const { bot, emulator } = await start({ retries: 0 });
    vi.useFakeTimers({ toFake: ["Date"] });
    for (const retryAfter of [60_000, 120_000]) {
      emulator.server.inject({ status: 403, json: secondary });
      await expect(bot.send(issue, "x")).rejects.toMatchObject({ retryAfter });
      vi.setSystemTime(Date.now() + retryAfter);
    }
  });

  it("sends after the wait, and does not retry a plain 403", async () => {
    const { bot, emulator } = await start();
    emulator.server.inject({ status: 403, headers: { "retry-after": "0" }, json: secondary });
    await bot.send(issue, "x");
    emulator.server.inject({ status: 403, json: { message: "Issue is locked" } });
    await expect(bot.send(issue, "y")).rejects.toMatchObject({ code: "refused" });
    expect(emulator.bodies).toEqual(["x"]);
  });
});

describe("credentials", () => {
  it("holds one token for each installation, renewed on a 401 and before it expires", async () => {
    const { bot, emulator, calls } = await start({
      ...asApp(),
      privateKey: appKeys().privateKey.replaceAll("\n", "\\n"),
    });
    expect(bot).toMatchObject({ id: "700200", handle: "tide" });
    const crane = (number: number) => bot.send({ ...issue, id: `quay/crane#${number}` }, "x");
    await Promise.all([crane(12), crane(13), bot.send(issue, "x")]);
    expect([...emulator.issued.values()]).toEqual([81, 82]);
    emulator.issued.clear();
    await crane(12);
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 3_550_000 });
    await crane(12);
    expect([calls("/82/access_tokens").length, emulator.bodies.length]).toEqual([3, 5]);
    await expect(bot.send({ ...issue, id: "far/away#1" }, "x")).rejects.toThrow(
      /not installed on far\/away/,
    );
  });

  it("takes the installation from an event, and picks the token of a raw call", async () => {
    const { app, bot, emulator, calls } = await start(asApp());
    app.on("message").handle(() => "pong");
    await emulator.deliver(
      "issue_comment",
      commented(
        "issues",
        "hi",
        {},
        { repository: { full_name: "quay/crane" }, installation: { id: 82 } },
      ),
    );
    expect(
      await bot.call("GET /repos/quay/crane/issues/12/comments", { per_page: 1 }),
    ).toMatchObject([{ body: "pong" }]);
    expect(calls("crane/installation")).toEqual([]);
    expect(await bot.call("GET /app")).toMatchObject({ slug: "tide" });
  });

  it("knows whose a workflow's token is", async () => {
    const { bot } = await start({ token: WORKFLOW_TOKEN, webhook: undefined });
    expect(bot).toMatchObject({ id: "41898282", name: "github-actions[bot]" });
  });

  it("names what a config lacks", async () => {
    expect(() => github({ appId: 1 })).toThrow(/either "token", or "appId" and "privateKey"/);
    expect(() => github({ token: TOKEN, webhook: { port: 0 } })).toThrow(/webhook.secret/);
    await expect(start({ ...asApp(), privateKey: "key.pem" })).rejects.toThrow(/not its path/);
  });
});
