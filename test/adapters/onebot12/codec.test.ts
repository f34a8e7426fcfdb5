import { describe, expect, it } from "vitest";
import { codec, Location } from "../../../adapters/onebot12/codec.js";
import { command, Other } from "../../../src/index.js";
import { messageEvent } from "../../emulators/onebot/onebot12.js";
import { native } from "../running.js";
import { samples } from "./samples.js";

describe("messages", () => {
  it.each(samples)("sends $message_id back as it came", (sample) => {
    const { parts, losses } = codec.export(codec.parseEvent(sample).message);
    expect([parts.flatMap(({ params }) => params.message), losses]).toEqual([sample.message, []]);
  });

  it("reads a string as plain text, and says what a message should be", () => {
    expect(codec.import("[CQ:at,qq=all]").segments).toEqual([
      { type: "text", text: "[CQ:at,qq=all]" },
    ]);
    expect(() => codec.import(null)).toThrow(/array of \{ type, data \} segments/);
  });

  it("offers a location as an argument type", () => {
    const go = command({ name: "go", args: [{ name: "to", type: Location }] });
    const parse = (data) =>
      go.parse(codec.import([native("text", { text: "go " }), native("location", data)]));
    expect(parse({ latitude: 1, longitude: 2 }).query("to").origin.native.data.longitude).toBe(2);
    expect(parse({ latitude: "north" }).matched).toBe(false);
  });

  it.each([
    native("mention_all"),
    native("qq.at", { id: "all" }),
    native("discord.mention_role", { id: "1" }),
    native("image", { file_id: "1" }),
    native("qq.sticker", { path: "/srv/a.png" }),
    native("qq.sticker", { url: "file:///srv/a.png" }),
    native("a b"),
  ])("does not send %j as a native segment", (segment) => {
    const { parts, losses } = codec.export(Other("onebot12", segment));
    expect(parts[0].params.message).toMatchObject([{ type: "text" }]);
    expect(losses).toHaveLength(1);
  });
});

describe("events", () => {
  it("reads a channel's message, with the digits of an id past 2^53", () => {
    const json = JSON.stringify(samples[2]).replace(
      '"message_id":"3"',
      '"message_id":9007199254740997',
    );
    expect(codec.parseEvent(json)).toMatchObject({
      id: "event-3",
      time: 1_770_000_000_500,
      messageId: "9007199254740997",
      chat: { id: "c1", kind: "channel", guild: "g1" },
    });
  });

  it.each([
    [
      "notice",
      "group_message_delete",
      { group_id: "1" },
      "message_deleted",
      { id: "1", kind: "group" },
    ],
    ["notice", "private_message_delete", {}, "message_deleted", { id: "2", kind: "private" }],
    ["notice", "guild_member_increase", { guild_id: "1" }, "member_joined", undefined],
    [
      "notice",
      "channel_member_decrease",
      { guild_id: "1", channel_id: "3" },
      "member_left",
      { id: "3", kind: "channel", guild: "1" },
    ],
    ["request", "qq.new_friend", {}, "qq.new_friend", { id: "2", kind: "private" }],
  ])("reads the %s %s", (type, detail_type, fields, name, chat) => {
    const event = codec.parseEvent({
      id: "e",
      time: 1,
      type,
      detail_type,
      user_id: "2",
      ...fields,
    });
    expect([event.type, event.name, event.chat]).toEqual([type, name, chat]);
  });

  it("does not guess the chat of an extension's message", () => {
    expect(codec.parseEvent(messageEvent("a", 1, { detail_type: "qq.discuss" })).name).toBe(
      "unknown",
    );
  });
});
