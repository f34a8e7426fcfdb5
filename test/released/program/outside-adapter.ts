import { describe, it } from "node:test";
import { type AdapterHarness, adapterChecks, codecChecks } from "unimessage/testing";
import { adapter as createAdapter } from "./acme/adapter.js";
import { codec } from "./acme/codec.js";
import { BOT, checkContent, startEmulator, TOKEN } from "./acme/emulator.js";

const BAD_TOKEN = "the-bad-token";

describe("the codec", () => {
  const content = [
    { type: "mention", user: BOT },
    { type: "text", text: " look", bold: true },
    { type: "image", url: "https://example.com/cat.png" },
    { type: "poll", question: "Lunch?" },
  ];
  const checks = codecChecks({
    codec,
    samples: [
      { type: "message", id: "1", time: 1_700_000_000_000, room: "7", user: "12", content },
      { type: "joined", id: "2", time: 1_700_000_000_000, room: "7", user: "13" },
    ],
    ids: { user: "12" },
    read: ({ params }) => codec.import(params.content),
    check: ({ params }) => checkContent(params.content),
  });
  for (const { name, run } of checks) it(name, () => run());
});

async function openHarness(): Promise<AdapterHarness> {
  const { url, sent, push, cut, close } = await startEmulator();
  return {
    adapter: (credentials) =>
      createAdapter({ url, token: credentials === "good" ? TOKEN : BAD_TOKEN, rateLimit: false }),
    deliver({ id, text, own }) {
      const content = [{ type: "text", text }];
      push({ type: "message", id, room: "7", user: own ? BOT : "12", content });
    },
    deliverUnknown: () => push({ type: "weather" }),
    sent: () => sent,
    secrets: [TOKEN, BAD_TOKEN],
    cut,
    close,
  };
}

describe("the adapter", () => {
  for (const { name, run } of adapterChecks(openHarness)) it(name, () => run());
});
