import assert from "node:assert/strict";
import { it } from "node:test";
import {
  App,
  At,
  defineSegment,
  Image,
  type StoredSegment,
  type Target,
  Text,
  UniMessage,
} from "unimessage";
import { testChat } from "unimessage/testing";
import { codec } from "./acme/codec.js";

const STORED = [
  { type: "text", text: "Menu", styles: [{ style: "bold", start: 0, end: 4 }] },
  { type: "at", kind: "user", target: "44" },
  { type: "image", url: "https://example.com/menu.png" },
];

it("opens a stored message, and stores it the same way", () => {
  const made = new UniMessage([
    Text("Menu", "bold"),
    At("user", "44"),
    Image({ url: "https://example.com/menu.png" }),
  ]);
  const stored: StoredSegment[] = made.toJSON();
  assert.deepEqual(JSON.parse(JSON.stringify(stored)), STORED);
  assert.ok(UniMessage.fromJSON(STORED).equals(made));
});

it("stores a segment of its own, and degrades it for an outside codec", () => {
  const Cups = defineSegment("cups", { degrade: (count: number) => "u".repeat(count) });
  const message = UniMessage.fromJSON(JSON.parse(JSON.stringify(new UniMessage(Cups(3)))));
  assert.equal(message.at(Cups, 0)?.data, 3);
  assert.deepEqual(message.export(codec).parts[0]?.params.content, [{ type: "text", text: "uuu" }]);
});

it("sends to a target that it kept as JSON", async () => {
  let kept = "";
  const app = new App();
  app.command("remind").handle((ctx) => {
    kept = JSON.stringify(ctx.target);
  });
  const chat = testChat(app);
  await chat.say("/remind");
  const target: Target = JSON.parse(kept);
  const receipt = await app.send(target, UniMessage.template("{n} minutes").format({ n: 5 }));
  assert.equal(receipt.ids.length, 1);
  assert.equal(chat.sent.at(-1)?.message.extractPlainText(), "5 minutes");
  await app.stop();
});
