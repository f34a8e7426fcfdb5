import { createRequire } from "node:module";
import fc from "fast-check";
import { At, command, Emoji, File, Image, Other, Reply, Text, UniMessage } from "unimessage";
import { codec, Html } from "unimessage/github/codec";
import { describe, expect, it } from "vitest";
import { renderComment } from "../../emulators/github/github-render.js";
import { commented } from "./samples.js";

const examples = createRequire(import.meta.url)("@octokit/webhooks-examples");
const bodyOf = (message) =>
  codec
    .export(message)
    .parts.map(({ params }) => params.body)
    .join("|");
const bare = (message) => [...message].map(({ origin, ...segment }) => segment);
const visible = (segments) =>
  new UniMessage(segments).extractPlainText().replace(/[\s\u200b]/g, "");

describe("events", () => {
  it("knows the kind of every payload in @octokit/webhooks-examples from its body alone", () => {
    const wrong = [];
    let count = 0;
    for (const { name: kind, examples: payloads } of examples) {
      for (const payload of payloads) {
        const { action } = payload;
        const comment = /^(issue|pull_request_review|discussion)_comment$/.test(kind);
        const plain = action && kind !== "repository_dispatch" ? `${kind}_${action}` : kind;
        const wanted = comment ? `message_${action}`.replace("_created", "") : plain;
        const { name, problem } = codec.parseEvent(JSON.stringify(payload));
        if (name !== wanted) wrong.push({ wanted, name, problem });
        count++;
      }
    }
    expect(wrong).toEqual([]);
    expect(count).toBeGreaterThan(300);
  });

  it.each([
    ["issues", {}, { id: "harbor/tide#12", kind: "group" }],
    ["pulls", { id: 7 }, { id: "harbor/tide#13", kind: "group", thread: "7" }],
    ["pulls", { in_reply_to_id: 5 }, { id: "harbor/tide#13", kind: "group", thread: "5" }],
    [
      "discussions",
      { id: 7, parent_id: null },
      { id: "harbor/tide#14", kind: "channel", thread: "7" },
    ],
    ["discussions", { parent_id: 5 }, { id: "harbor/tide#14", kind: "channel", thread: "5" }],
  ])("places a comment in %s with %j", (kind, comment, chat) => {
    expect(codec.parseEvent(commented(kind, "hi", comment)).chat).toEqual({
      ...chat,
      guild: "harbor/tide",
    });
  });

  it("keeps the digits of an id past 2^53", () => {
    const text = JSON.stringify(commented("issues", "hi", { id: 1 })).replace(
      '"id":1,',
      '"id":9007199254740993,',
    );
    expect(codec.parseEvent(text).messageId).toBe("9007199254740993");
  });

  it("gives the author of a comment, and the actor of an edit", () => {
    const payload = commented("issues", "hi", { user: { id: 9, login: "tide[bot]", type: "Bot" } });
    expect(codec.parseEvent(payload).user).toEqual({
      id: "9",
      name: "tide[bot]",
      handle: "tide",
      bot: true,
    });
    expect(codec.parseEvent({ ...payload, action: "edited" }).user.name).toBe("mara-k");
  });

  it("names a new kind after its header", () => {
    const headers = { "x-github-event": "moulting", "x-github-delivery": "d1" };
    expect(
      codec.parseEvent({ action: "begun", bird: 1, sender: { id: 1 } }, { headers }),
    ).toMatchObject({ name: "moulting_begun", id: "d1" });
  });
});

describe("import", () => {
  it.each([
    ["ops@example.org and a/@b", [Text("ops@example.org and a/@b")]],
    [
      "`@a` [@b](https://e.example)",
      [Text("@a", "code"), " ", Text("@b", { style: "link", url: "https://e.example" })],
    ],
    ["\\@a &#64;b @&#8203;c", [At("user", "a"), " ", At("user", "b"), " @c"]],
    ["@tide[bot] @a/b-c.", [At("user", "tide"), " ", At("role", "a/b-c"), "."]],
    ["at 12:30:45 :+1:", ["at 12:30:45 ", Emoji("+1", "+1")]],
    ["<b>x</b> Vec<T> &lt;i&gt;<br>y", [Text("x", "bold"), " Vec<T> <i>\ny"]],
    ["<code>@a</code>", [Text("@a", "code")]],
    [
      '<img src="https://e.example/a?b=1&amp;c" width="8">',
      [Image({ url: "https://e.example/a?b=1&c", width: 8 })],
    ],
    ["```js\r\n@a\r\n```", [Text("@a", { style: "pre", language: "js" })]],
  ])("reads %j", (body, wanted) => {
    expect(bare(codec.import(body))).toEqual(bare(new UniMessage(wanted).normalize()));
  });

  it("keeps an HTML comment as a native segment, which mentions nobody", () => {
    const mark = command({ name: "mark", args: [{ name: "tag", type: Html }] });
    expect(mark.parse(codec.import("mark <!-- @a -->")).query("tag").origin.native.html).toBe(
      "<!-- @a -->",
    );
  });
});

describe("export", () => {
  it.each([
    [[Text("v1.2", "bold"), " (rc-1) a_b!"], "**v1.2** (rc-1) a_b!"],
    [[Text("Note:", "bold"), " x"], "**Note:** x"],
    [[Text("注意：", "bold"), "内容"], "**注意：\u200b**内容"],
    ["ops@example.org uses @types/node", "ops@example.org uses @&#8203;types/node"],
    ["x <b>y</b> z", "x &lt;b>y&lt;/b> z"],
    ["see https://e.example/a_b now", "see https://e.example/a_b now"],
    ["(https://e.example/a_b*c).", "(<https://e.example/a_b*c>)."],
    ["https://e.example  x", "<https://e.example>&nbsp;&nbsp;x"],
    [Text("www.a\nb", "italic"), "*www\\.a*\n*b*"],
    ["_www.*", "\\_www\\.\\*"],
    ["a\n    b", "a\n&nbsp;&nbsp;&nbsp;&nbsp;b"],
    ["$x$ for $5 and $10", "<span>$</span>x$ for $5 and $10"],
    [["hi ", At("user", "mara-k"), ", ", Emoji("tada")], "hi @mara-k, :tada:"],
    [["a", At("user", "mara"), "k"], "a\u200b@mara\u200bk"],
    [Text("a ``` @b", { style: "pre", language: "md" }), "````md\na ``` @b\n````"],
    [
      Image({ url: "https://e.example/a(1).png", name: "周报 [终].png" }),
      "![周报 \\[终\\].png](https://e.example/a\\(1\\).png)",
    ],
    [["x", Other("github", { type: "html", html: "<!-- build-7 -->" })], "x\u200b<!-- build-7 -->"],
    [Text("𐀀", "bold"), "**𐀀**"],
  ])("writes %j", (message, body) => {
    expect(codec.export(message)).toEqual({
      parts: [{ action: "createComment", params: { body } }],
      losses: [],
    });
  });

  it.each([
    "fixes #12",
    "GH-7",
    "quay/crane#3",
    "mara@a5c3785",
    "https://github.com/quay/crane/issues/3",
    "(https://github.com/a/b/pull/3#x)",
  ])("cross-links nothing for %s", (text) => {
    expect(renderComment(text).references).toHaveLength(1);
    const { references, segments } = renderComment(bodyOf(text));
    expect(references).toEqual([]);
    expect(visible(segments)).toBe(visible([text]));
  });

  it.each([
    [At("user", "500100", "Mara"), "@&#8203;Mara"],
    [File({ url: "https://e.example/q3.json" }), "\\[file\\]<https://e.example/q3.json>"],
    [Image({ raw: Uint8Array.of(1), name: "a.png" }), "\\[image\\]a.png"],
    [Other("github", { type: "html", html: "<!-- a --> @b <!-- -->" }), "\\[html\\]"],
    [[Reply("../1"), "x"], "x"],
  ])("reports the loss of %j", (message, body) => {
    expect(bodyOf(message)).toBe(body);
    expect(codec.export(message).losses).toHaveLength(1);
  });

  it("starts a new comment at the fifty-first mention", () => {
    const { parts } = codec.export(
      Array.from({ length: 51 }, (_, n) => [At("user", `u${n}`), " "]),
    );
    expect(parts.map(({ params }) => params.body.match(/@/g).length)).toEqual([50, 1]);
  });

  it("shows any styled text as it is to micromark", () => {
    const atoms = [
      ..."*_~`[]()<>&#@:!\\|$-+=.1a字 \n\r\t",
      "www.",
      "https://",
      "e.io",
      "    ",
      "GH-",
      "amp;",
    ];
    const style = fc.constantFrom(
      "bold",
      "italic",
      "underline",
      "strikethrough",
      "code",
      "pre",
      "quote",
      { style: "link", url: "https://e.example/" },
    );
    const piece = fc.tuple(
      fc.string({ unit: fc.constantFrom(...atoms), minLength: 1, maxLength: 7 }),
      fc.uniqueArray(style, { maxLength: 2 }),
    );
    const property = fc.property(fc.array(piece, { maxLength: 4 }), (pieces) => {
      const message = pieces.map(([text, styles]) => Text(text, ...styles));
      const { parts, losses } = codec.export(message);
      if (losses.length > 0) return;
      const body = parts[0]?.params.body ?? "";
      const { segments, references } = renderComment(body);
      expect([references, segments.filter(({ type }) => type !== "text")], body).toEqual([[], []]);
      expect(visible(segments), body).toBe(visible(message));
    });
    fc.assert(property, { seed: 6, numRuns: 800 });
  });
});
