import { parseDocument } from "htmlparser2";
import { describe, expect, it } from "vitest";
import {
  Contact,
  codec,
  Link,
  Location,
  MiniApp,
  Transfer,
} from "../../../adapters/ntchat/codec.js";
import { readXml } from "../../../adapters/ntchat/xml.js";
import { codec as onebot } from "../../../adapters/onebot11/index.js";
import { At, AtAll, Card, command, File, Image, Other, Voice } from "../../../src/index.js";
import { ROOM, roomEvent, SELF, textEvent, USER } from "../../emulators/ntchat.js";
import { samples } from "./samples.js";

const raw = Uint8Array.of(1);
const received = (at) => codec.parseEvent(samples[at]).message;
const outline = (message) =>
  message.segments
    .map((one) => one.text ?? `<${one.target ?? one.type}:${one.display ?? ""}>`)
    .join("");

describe("import", () => {
  it.each([
    ["@Tea Pot\u2005hi @Bo\u2005", ["a", "b"], "<a:Tea Pot>\u2005hi <b:Bo>\u2005"],
    ["ops@example.org @Tea Pot", ["a"], "ops@example.org <a:Tea> Pot"],
    ["ops@example.org 🎲@Bo\u2005go", ["a"], "ops@example.org 🎲<a:Bo>\u2005go"],
    ["@Bo /roll 2", ["a"], "<a:Bo> /roll 2"],
    ["@所有人\u2005tea", ["notify@all"], "<atAll:>\u2005tea"],
    ["@Al @Bo hi", ["a"], "<a:>@Al @Bo hi"],
    ["@Bo\u2005hi", [], "@Bo\u2005hi"],
  ])("places the mentions in %j", (text, at_user_list, wanted) => {
    expect(outline(codec.import(textEvent(text, 1, { at_user_list })))).toBe(wanted);
  });

  it("reads a quote, and decodes its text once", () => {
    expect(received(1).segments).toMatchObject([
      { id: "7300000000000000031", user: SELF, message: { segments: [{ text: "1 < 2\n好" }] } },
      { text: "tea &amp; <cake>" },
    ]);
  });

  it("describes media without its path", () => {
    const media = [2, 3, 4, 5].map((at) => ({ ...received(at).at(0), origin: undefined }));
    expect(media).toEqual([
      { type: "image", size: 512 },
      { type: "voice", duration: 2.5 },
      { type: "image", sticker: true, url: "http://example.org/e?k=a%26b&m=1" },
      { type: "file", name: "预算.xlsx" },
    ]);
  });

  it.each(samples.flatMap(({ data }) => data.raw_msg ?? []))(
    "reads XML as htmlparser2 does: %#",
    (xml) => {
      const wanted = new Map();
      const textOf = (node) => (node.type === "cdata" ? node.children[0].data : (node.data ?? ""));
      const walk = (nodes, prefix) => {
        for (const { name, attribs, children } of nodes.filter(({ type }) => type === "tag")) {
          const attributes = new Map(Object.entries(attribs));
          wanted.set(prefix + name, { text: children.map(textOf).join(""), attributes });
          walk(children, `${prefix}${name}/`);
        }
      };
      walk(parseDocument(xml, { xmlMode: true }).children, "");
      expect(readXml(xml)).toEqual(wanted);
    },
  );

  it.each(["<![CDATA[", "<!--", '<a b="', "<a>", "&#99999999999;"])(
    "survives a flood of %s",
    (piece) => {
      expect(readXml(`<msg><ok>1</ok>${piece.repeat(20_000)}`).get("msg/ok").text).toBe("1");
    },
  );
});

describe("events", () => {
  const revoke = "<sysmsg><revokemsg><newmsgid>9007199254740993</newmsgid></revokemsg></sysmsg>";
  const asking = '<msg fromusername="wxid_bo" fromnickname="Bo" content="hi"/>';
  const member_list = [{ wxid: "wxid_bo", nickname: "Bo" }];
  const bo = { id: "wxid_bo", name: "Bo" };
  it.each([
    [11059, { raw_msg: revoke }, { name: "message_deleted", messageId: "9007199254740993" }],
    [11049, { raw_msg: asking, room_wxid: "" }, { type: "request", user: bo, chat: { id: bo.id } }],
    [
      11058,
      { raw_msg: "patted" },
      { name: "system_message", message: { segments: [{ text: "patted" }] } },
    ],
    [
      11098,
      { member_list },
      { name: "member_joined", user: bo, chat: { id: ROOM, kind: "group" } },
    ],
    [11099, { member_list }, { name: "member_left", user: bo }],
    [11100, {}, { name: "bot_added" }],
    [11102, member_list[0], { name: "friend_add", user: bo }],
    [11025, {}, { type: "meta", name: "lifecycle" }],
    [11046, { msg: "a", room_wxid: "" }, { type: "message", chat: { id: USER, kind: "private" } }],
  ])("reads type %i", (type, data, wanted) => {
    expect(codec.parseEvent(roomEvent(type, 1, data))).toMatchObject(wanted);
  });
});

describe("export", () => {
  it("keeps a typed placeholder from taking a mention's place", () => {
    expect(codec.export(["{$@} ", At("user", USER)]).parts).toEqual([
      { action: "send_room_at_msg", params: { content: "{$\u2060@} {$@}", at_list: [USER] } },
    ]);
    expect(codec.export("{$@}").parts).toEqual([
      { action: "send_text", params: { content: "{$@}" } },
    ]);
  });

  const link = { title: "Menu", url: "https://example.org/" };
  it.each([
    [received(4), "send_gif", { file: "" }],
    [Image({ raw, name: "a.GIF" }), "send_gif", { file: "" }],
    [received(7), "send_xml", { xml: samples[7].data.raw_msg, app_type: 33 }],
    [received(8), "send_card", { card_wxid: "wxid_bo" }],
    [
      Other("ntchat", { type: "link", ...link }),
      "send_link_card",
      { ...link, desc: "", image_url: "" },
    ],
  ])("picks the call: %#", (content, action, params) => {
    expect(codec.export(content, { fallback: "forbid" }).parts).toMatchObject([{ action, params }]);
  });

  it.each([
    [File({ raw, name: "q3.json" }), /renames every file/],
    [Voice({ raw }), /goes as file/],
    [Image({ raw: new Uint8Array(24 * 1024 * 1024) }), /larger than/],
    [AtAll(), /everyone/],
    [At("user", "notify@all"), /needs a wxid/],
    [Card("xml", "<card/>"), /appmsg/],
    [received(1), /replies are not supported/],
    [received(9), /only a contact/],
  ])("reports what WeChat would not show: %#", (content, reason) => {
    const { losses } = codec.export(content);
    expect(losses.map((loss) => loss.reason).join()).toMatch(reason);
  });
});

it("has tokens for filters and command arguments", () => {
  const weather = command({ name: "weather", args: [{ name: "place", type: Location }] });
  const place = weather.parse(["weather ", ...received(9)]).query("place");
  expect(place.origin.native).toMatchObject({ latitude: 31.2, longitude: 121.5, poiname: "Pier" });
  expect(weather.parse(["weather ", ...received(8)]).matched).toBe(false);
  const natives = [
    [6, Link],
    [7, MiniApp],
    [8, Contact],
    [10, Transfer],
  ].map(([at, token]) => received(at).at(token, 0).origin.native);
  expect(natives).toMatchObject([
    { title: "Menu", url: "https://example.org/?a=1&b=2" },
    { appid: "wx77" },
    { nickname: 'Bo > "B"' },
    { feedesc: "￥0.01" },
  ]);
});

it.each([
  ["C:\\pics\\a.png", "", 1],
  ["https://example.org/a.png", "https://example.org/a.png", 0],
])("sends the picture %s of a link, or reports it", (image_url, sent, lost) => {
  const link = { type: "link", title: "Tea", url: "https://example.org/", image_url };
  const { parts, losses } = codec.export(Other("ntchat", link));
  expect([parts[0].params.image_url, losses.length]).toEqual([sent, lost]);
});

it.each([
  ["link", 6, "Menu\nTea\nhttps://example.org/?a=1&b=2"],
  ["mini program", 7, "Order"],
])(
  "gives the words of a %s card to other platforms, and the card alone to WeChat",
  (_, at, words) => {
    const message = codec.import(samples[at]);
    expect(message.extractPlainText()).toBe(words);
    expect(onebot.export(message).parts[0].params.message[0].data.text).toContain(
      words.split("\n").at(-1),
    );
    expect(codec.export(message)).toMatchObject({ parts: [{ action: "send_xml" }], losses: [] });
  },
);
