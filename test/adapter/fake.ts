import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  defineAdapter,
  defineCodec,
  importedMessage,
} from "../../src/adapter/index.js";
import { BotRuntime } from "../../src/bot/runtime.js";
import { describeSegment } from "../../src/codec/export/stand-in.js";
import { PlatformError } from "../../src/error.js";
import { readAll, Text } from "../../src/index.js";

export const group = { id: "g", kind: "group" } as const;

export const failure = (code, details = {}) => new PlatformError(code, `Failed: ${code}.`, details);

/** A payload of the fake platform, which is the event itself. */
export function said(id, text = "hi", { chat = "g", user = "u", segments = [Text(text)] } = {}) {
  return {
    type: "message",
    name: "message",
    id: `e${id}`,
    messageId: String(id),
    time: 0,
    user: { id: user },
    chat: { id: chat, kind: "group" },
    segments,
  };
}

function fakeCodec(platform, capabilities) {
  return defineCodec({
    platform,
    capabilities: {
      maxText: { size: 100, unit: "utf16" },
      styles: ["bold", "italic", "code", "pre", "link", "quote"],
      mentions: ["user"],
      media: { image: { placement: "attached" }, file: { placement: "alone" } },
      reply: true,
      actions: ["edit", "recall", "react", "typing"],
      ...capabilities,
    },
    parseEvent: (raw) =>
      raw.type && { ...raw, platform, raw, message: importedMessage(platform, raw.segments ?? []) },
    import: (segments) => importedMessage(platform, segments),
    render: ({ body, blocks, reply }) => ({
      action: "post",
      params: {
        text: body.map(describeSegment).join(""),
        styles: body.flatMap(({ styles = [] }) => styles),
        reply: reply?.id,
      },
      uploads: blocks.map((media) => ({ field: "file", media })),
    }),
  });
}

/** A platform in memory. `fault` may throw before a call takes effect, and `lose` after it. */
export function fakePlatform({ platform = "fake", capabilities = {}, api = {}, config = {} } = {}) {
  let next = 0;
  const fake = {
    calls: [],
    messages: new Map(),
    fault: (_call) => undefined,
    lose: (_call) => undefined,
    host: undefined,
    bot: undefined,
    texts: () => [...fake.messages.values()].map(({ text }) => text),
    of: (kind) => fake.calls.filter((call) => call.kind === kind),
  };
  const act = async (kind, target, details, effect) => {
    const call = {
      kind,
      chat: target.id,
      at: Date.now(),
      nth: fake.of(kind).length + 1,
      ...details,
    };
    fake.calls.push(call);
    await fake.fault(call);
    const result = await effect();
    await fake.lose(call);
    return result;
  };
  fake.api = {
    id: "me",
    call: (action) => act("call", {}, { action }, () => action),
    send: (target, { params, uploads }, context) =>
      act("send", target, { ...params, key: context.key, target }, async () => {
        const files = [];
        for (const { media } of uploads) {
          const file = await context.open(media);
          files.push({ ...file, body: Buffer.from(await readAll(file)).toString("latin1") });
        }
        fake.messages.set(`m${++next}`, { ...params, files });
        return `m${next}`;
      }),
    edit: (target, id, { params }) =>
      act("edit", target, { id, ...params }, () => void fake.messages.set(id, params)),
    recall: (target, id) => act("recall", target, { id }, () => void fake.messages.delete(id)),
    react: (target, id, emoji, add) => act("react", target, { id, emoji, add }, () => undefined),
    typing: (target) => act("typing", target, {}, () => undefined),
    ...api,
  };
  fake.define = defineAdapter({
    codec: fakeCodec(platform, capabilities),
    config: adapterConfig({
      token: z.optional(configKey.text("Ask the fake.")),
      apiRoot: z.optional(configKey.httpUrl()),
      webhook: z.optional(configKey.webhook()),
    }),
    async start(host) {
      fake.host = host;
      fake.bot = host.connect(fake.api);
    },
  });
  fake.adapter = fake.define({ proxy: false, ...config });
  return fake;
}

const running = [];

/** Starts a runtime on fake platforms. `handle` gets every event but those about the connection. */
export async function startRuntime(fakes, { handle = (_event) => undefined, ...options } = {}) {
  const logs = [];
  const events = [];
  const log = (level) => (fields, text) => logs.push({ level, fields, text });
  const logger = Object.fromEntries(["debug", "info", "warn", "error"].map((l) => [l, log(l)]));
  const adapters = fakes.map(({ adapter }) => adapter);
  const take = (_bot, event) => {
    if (event.type === "meta") return undefined;
    events.push(event);
    return handle(event);
  };
  const runtime = new BotRuntime({ adapters, logger, ...options }, { handle: take });
  await runtime.start();
  running.push(runtime);
  return { runtime, logs, events };
}

/** One fake platform, started. */
export async function started(platform = {}, options = {}) {
  const fake = fakePlatform(platform);
  return Object.assign(fake, await startRuntime([fake], options));
}

/** Stops every runtime. Timers must be real by then. */
export async function stopAll() {
  await Promise.all(running.splice(0).map((runtime) => runtime.stop(0)));
}

/** A promise and the function that resolves it. */
export function gate() {
  let open = (_value?: unknown) => {};
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { opened, open };
}
