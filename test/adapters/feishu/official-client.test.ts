import { createRequire } from "node:module";
import { expect, it, onTestFinished } from "vitest";
import { codec } from "../../../adapters/feishu/codec.js";
import { FeishuEmulator } from "../../emulators/feishu/feishu.js";
import { webhookRequest } from "../../emulators/feishu/feishu-events.js";
import { mention, pressed, said, TOKEN } from "./samples.js";

// Vite would take many seconds to transform it.
const lark = createRequire(import.meta.url)("@larksuiteoapi/node-sdk");
const logger = { error() {}, warn() {}, info() {}, debug() {}, trace() {} };

/** Options for the official clients, whose HTTP calls can go to the emulator and nowhere else. */
async function confined() {
  const server = await FeishuEmulator.start();
  const { appId, appSecret, apiRoot } = server.config;
  const { interceptors } = lark.defaultHttpInstance;
  const fence = interceptors.request.use((request) => {
    if (!request.url.startsWith(`${apiRoot}/`)) throw new Error("That is not the emulator.");
    return Object.assign(request, { proxy: false, maxRedirects: 0 });
  });
  onTestFinished(async () => {
    interceptors.request.eject(fence);
    await server.close();
  });
  return { server, options: { appId, appSecret, domain: apiRoot, logger } };
}

it("serves the official API client", async () => {
  const { server, options } = await confined();
  const { message, image, file, messageReaction } = new lark.Client(options).im;
  const create = (msg_type, content) =>
    message.create({
      params: { receive_id_type: "chat_id" },
      data: { receive_id: "oc_team", msg_type, content: JSON.stringify(content) },
    });
  const bytes = Buffer.from("bytes");
  const { image_key } = await image.create({ data: { image_type: "message", image: bytes } });
  const upload = { file_type: "pdf", file_name: "周报.pdf", file: bytes };
  const { file_key } = await file.create({ data: upload });
  await create("image", { image_key });
  await create("file", { file_key });
  const path = { message_id: (await create("text", { text: "a" })).data.message_id };
  const text = (words) => ({ msg_type: "text", content: JSON.stringify({ text: words }) });
  await message.update({ path, data: text("edited") });
  await message.reply({ path, data: text("answer") });
  const data = { reaction_type: { emoji_type: "OK" } };
  const { reaction_id } = (await messageReaction.create({ path, data })).data;
  await messageReaction.delete({ path: { ...path, reaction_id } });
  await message.delete({ path });
  expect(server.texts).toEqual(["", "", "edited", "answer"]);
  expect([server.sent[2].recalled, server.reactions]).toEqual([true, []]);
  const refused = await create("post", { content: [] }).catch(({ response }) => response.data);
  expect(refused.code).toBe(230001);
});

it("serves the official long connection", async () => {
  const { server, options } = await confined();
  const heard = [];
  const eventDispatcher = new lark.EventDispatcher({ logger }).register({
    "im.message.receive_v1": ({ message }) => void heard.push(JSON.parse(message.content).text),
  });
  const client = new lark.WSClient({ ...options, autoReconnect: false });
  try {
    await client.start({ eventDispatcher });
    await expect.poll(() => server.sockets.pings).toBe(1);
    expect(await server.push(said("text", { text: "长连接🎲" }), 5)).toBe(200);
    expect(heard).toEqual(["长连接🎲"]);
  } finally {
    client.close({ force: true });
  }
});

it("encrypts and signs webhooks as the official dispatcher expects", async () => {
  const keys = { encryptKey: "key", verificationToken: TOKEN, logger };
  const dispatcher = new lark.EventDispatcher(keys).register({
    "im.message.receive_v1": () => "taken",
  });
  const invoke = ({ headers, body }) =>
    dispatcher.invoke(Object.assign(Object.create({ headers }), JSON.parse(body)));
  const request = webhookRequest(said("text", { text: "a" }), "key");
  expect(await invoke(request)).toBe("taken");
  expect(await invoke({ ...request, headers: {} })).toBeUndefined();
  const challenge = webhookRequest({ type: "url_verification", challenge: "c" }, "key");
  expect(lark.generateChallenge(JSON.parse(challenge.body), keys).challenge).toEqual({
    challenge: "c",
  });
});

it("reads mentions and presses as the official SDK does", async () => {
  const mentions = [mention(1, "ou_1", "One"), mention(2, "ou_2", "Two")];
  const payload = said("text", { text: "a @_user_2 b @_user_1" }, { mentions });
  const theirs = await lark.normalize(payload.event, { botIdentity: { openId: "ou_bot" } });
  const ours = codec.parseEvent(payload).message.segments;
  expect(ours.map((one) => one.text ?? `@${one.display}`).join("")).toBe(theirs.content);
  const press = pressed({ value: { data: "yes" } });
  const { chatId, messageId, operator } = lark.normalizeCardAction(press.event);
  const wanted = { chat: { id: chatId }, messageId, user: { id: operator.openId } };
  expect(codec.parseEvent(press)).toMatchObject(wanted);
});
