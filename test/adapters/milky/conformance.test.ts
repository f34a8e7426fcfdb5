import { describe, it } from "vitest";
import { codec, milky } from "../../../adapters/milky/index.js";
import { Reply } from "../../../src/index.js";
import { adapterChecks, codecChecks } from "../../../src/testing/index.js";
import {
  checkPart,
  event,
  MilkyEmulator,
  messageEvent,
  native,
  SELF,
} from "../../emulators/milky.js";
import { samples } from "./samples.js";

const TOKENS = { good: "churn-4471-good", bad: "churn-9902-wrong" };

const harness = (transport) => async () => {
  const peer = await MilkyEmulator.start({ token: TOKENS.good });
  // This server would leave out an unknown quote and report success.
  peer.impl = { impl_name: "LLBot", milky_version: "1.2" };
  const config = { apiRoot: peer.loopback.url, rateLimit: false };
  if (transport === "webhook") config.webhook = { port: 0 };
  let address = "";
  const deliver = (payload) =>
    transport === "webhook" ? peer.post(address, payload, TOKENS.good) : peer.pushRaw(payload);
  return {
    adapter: (credentials) => milky({ ...config, token: TOKENS[credentials] }),
    connect(app) {
      address = app.url;
    },
    deliver: ({ text, id, own }) =>
      deliver(messageEvent(text, id, "group", own ? { sender_id: SELF } : {})),
    deliverElsewhere: ({ text, id }) => deliver(messageEvent(text, id, "friend")),
    deliverReply: ({ text, id }, seq) =>
      deliver(
        messageEvent([native("reply", { message_seq: Number(seq) }), native("text", { text })], id),
      ),
    refusedExtras: () => [Reply("404")],
    shown: () =>
      [...peer.messages.values()].map((all) => all.map(({ data }) => data.text).join("")),
    deliverUnknown: () => deliver(event("weather", {})),
    sent: () => peer.texts,
    cut: () => peer.loopback.cutAll(),
    secrets: Object.values(TOKENS),
    close: () => peer.close(),
  };
};

describe("codec", () => {
  const checks = codecChecks({
    codec,
    samples,
    ids: { user: "5550123", emoji: "76", message: "31" },
    read: ({ params }) => codec.import(params.message ?? []),
    check: checkPart,
  });
  for (const { name, run } of checks) it(name, run);
});

describe.each(["socket", "webhook"])("%s", (transport) => {
  for (const { name, run } of adapterChecks(harness(transport))) it.concurrent(name, run);
});
