import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { codec } from "../../../adapters/telegram/codec.js";
import {
  At,
  Image,
  type MessageLike,
  Other,
  Text,
  Video,
  Voice,
} from "../../../src/message/index.js";
import { checkPart } from "../../emulators/telegram/telegram.js";
import { cleaned, type Params, withDetected } from "../../emulators/telegram/telegram-rules.js";

function exported(message: MessageLike): { parts: Params[]; losses: Params[] } {
  const result = codec.export(message);
  for (const part of result.parts) expect(checkPart(part)).toBeUndefined();
  return result;
}

/** Whom the server finds mentioned in a part. */
function notified({ params }: Params) {
  const { text, entities } = cleaned(params.text, params.entities);
  return codec
    .import({ text, entities: withDetected(text, entities) })
    .get(At)
    .segments.map(({ target }) => target);
}

describe("text", () => {
  test("keeps the style of a name that joining makes", () => {
    const { parts, losses } = exported(["@some", Text("one", "bold"), " and @other"]);
    expect([parts[0].params, losses]).toEqual([
      {
        text: "@\u2060someone and @other",
        entities: [
          { type: "bold", offset: 6, length: 3 },
          { type: "code", offset: 14, length: 6 },
        ],
      },
      [],
    ]);
  });

  test.each(["@so\rmeone", "@\u202asomeone", "@so\u0333meone"])(
    "covers the name that the server would make of %j",
    (text) => {
      expect(exported(text).parts.map(notified)).toEqual([[]]);
    },
  );

  test("notifies only those named, and bold is shown or reported, however names are cut up", () => {
    const bits = fc.array(fc.constantFrom("@", "na", "me", " ", "\r", "\u202c"), {
      minLength: 1,
      maxLength: 4,
    });
    const piece = fc
      .tuple(bits, fc.boolean())
      .map(([all, bold]) => (bold ? Text(all.join(""), "bold") : Text(all.join(""))));
    const segments = fc.array(fc.oneof(piece, piece, piece, fc.constant(At("user", "ines_ko"))), {
      size: "max",
      maxLength: 8,
    });
    const boldOf = (all: readonly Params[]) =>
      all
        .flatMap(({ text, styles = [] }) =>
          styles.map(({ style, start, end }: Params) =>
            style === "bold" ? text.slice(start, end) : "",
          ),
        )
        .join("")
        .replace(/[^@a-z]/g, "");
    const property = fc.property(segments, (message) => {
      const { parts, losses } = exported(["#", ...message]);
      expect(notified(parts[0])).toEqual(message.filter(At.is).map(({ target }) => target));
      if (losses.length === 0)
        expect(boldOf(codec.import(parts[0].params).segments)).toBe(boldOf(message));
    });
    fc.assert(property, { seed: 13, numRuns: 1500 });
  });

  test("reports a mark that the server deletes", () => {
    expect(exported("a\u030a").losses).toMatchObject([{ type: "text", kind: "degraded" }]);
    expect(exported("\u00e5\r\nb").losses).toEqual([]);
  });

  test("keeps a text of blank braille from counting as empty", () => {
    expect(exported("\u2800").parts[0].params.text).toBe("\u2800\u2060");
  });

  test("counts the pieces into which the server cuts nested styles", () => {
    const nested = (count: number) =>
      Array(count)
        .fill([Text("a ", "bold"), Text("b", "bold", "italic")])
        .flat();
    expect([49, 50].map((count) => exported(nested(count)).parts.length)).toEqual([1, 2]);
  });
});

describe("media", () => {
  const url = "https://example.org/a";
  const note = { platform: "telegram", native: { type: "video_note" } };
  test.each<[string, MessageLike, boolean]>([
    ["a small photo", Image({ url, size: 4e6 }), false],
    ["a photo over 5 MB", Image({ url, size: 6e6 }), true],
    ["a video over 20 MB", Video({ url, size: 21e6 }), true],
    ["a voice over 1 MB", Voice({ url: `${url}.ogg`, size: 2e6 }), true],
    ["a still sticker", Image({ url: `${url}.webp`, sticker: true }), false],
    ["a video sticker", Image({ url: `${url}.webm`, sticker: true }), true],
    ["a video note", { ...Video({ url }), origin: note }, true],
  ])("uploads only what Telegram would not fetch: %s", (_, message, uploaded) => {
    expect(exported(message).parts.map(({ uploads }) => uploads !== undefined)).toEqual([uploaded]);
  });

  test.each([
    [5000, 5000, "sendPhoto"],
    [5000, 5001, "sendDocument"],
    [100, 2000, "sendPhoto"],
    [100, 2001, "sendDocument"],
  ])("sends a picture of %i by %i with %s", (width, height, action) => {
    const { parts, losses } = exported(Image({ url, width, height }));
    expect([parts[0].action, losses.length]).toEqual([action, action === "sendPhoto" ? 0 : 1]);
  });

  test("reports a voice in a format that does not play as one", () => {
    const lost = (name: string) => exported(Voice({ url, name })).losses.length;
    expect(["a.ogg", "a.mp3", "a.m4a", "a", "a.wav", "a.amr"].map(lost)).toEqual([
      0, 0, 0, 0, 1, 1,
    ]);
  });

  test("keeps a spoiler hidden, and reports a live photo", () => {
    const again = (more: Params) => exported(codec.import({ photo: [{ file_id: "P" }], ...more }));
    expect(again({ has_media_spoiler: true }).parts[0].params).toEqual({
      photo: "P",
      has_spoiler: true,
    });
    expect(again({ live_photo: { file_id: "L" } }).losses).toMatchObject([{ type: "image" }]);
  });
});

test("sends a poll of one option", () => {
  const poll = { question: "?", options: [{ text: "a" }] };
  expect(exported(Other("telegram", { type: "poll", poll })).parts[0].action).toBe("sendPoll");
});

test("reads the content of a suggested post", () => {
  const message: Params = { suggested_post_info: {}, dice: { emoji: "🎲" } };
  expect(codec.import(message).at(Other, 0)?.origin.native).toMatchObject({ type: "dice" });
});
