import assert from "node:assert/strict";
import { it } from "node:test";
import { App, type Context, type Extension, type UniMessage } from "unimessage";
import { testChat } from "unimessage/testing";
import { answers } from "./chat.js";

// The release's context has none of these names, so a program was free to take them.
class Cafe implements Extension {
  readonly id = "cafe";
  provide(context: Context) {
    return {
      background: "green",
      confirm: (order: number) => `order ${order}`,
      store: new Map([["cups", 12]]),
      t: (count: number) => count * 2,
      member: context.user?.id === "mo",
      quoted: 3.5,
      values: ["calm", "warm"],
      update: { version: 7 },
      approve: () => "approved",
      decline: () => "declined",
      execute: (steps: string[]) => steps.length,
    };
  }
}

const wordsOf = ({ text }: Context): string => text;

const signature: Extension = {
  id: "signature",
  permissionCheck: ({ user }) => user?.id !== "banned",
  sendWrapper: (message: UniMessage) => message.concat(" ~"),
};

it("gives an extension's members to commands, in types and at run time", async () => {
  const app = new App({ extensions: [new Cafe()] });
  app.command("all").handle((ctx) => {
    const words: string[] = [
      ctx.background,
      ctx.confirm(5),
      ctx.approve(),
      ctx.decline(),
      ...ctx.values,
    ];
    const cups: number | undefined = ctx.store.get("cups");
    const numbers: number[] = [
      cups ?? 0,
      ctx.t(4),
      ctx.quoted,
      ctx.update.version,
      ctx.execute(["a"]),
    ];
    const member: boolean = ctx.member;
    return [...words, ...numbers, member].join();
  });
  assert.deepEqual(await answers(testChat(app, { user: "mo" }), "/all"), [
    "green,order 5,approved,declined,calm,warm,12,8,3.5,7,1,true",
  ]);
  await app.stop();
});

it("lets a matcher's own extension give members that are no functions", async () => {
  const flags = {
    id: "flags",
    provide: (): { confirm: boolean; background?: "dark" | "light" } => ({
      confirm: false,
      background: "dark",
    }),
  };
  const app = new App();
  app.on("message", { extensions: [flags] }).handle((ctx) => {
    const asks: boolean = ctx.confirm;
    return `${asks ? "ask" : "go"} ${ctx.background === "dark"} ${wordsOf(ctx)}`;
  });
  assert.deepEqual(await answers(testChat(app), "anything"), ["go true anything"]);
  await app.stop();
});

it("runs hooks and middleware", async () => {
  const seen: string[] = [];
  const app = new App({ extensions: [signature] });
  app.use(async (ctx, next) => {
    seen.push(ctx.text);
    await next();
  });
  app.command("ping").handle(() => "pong");
  const chat = testChat(app);
  assert.deepEqual(await answers(chat, "/ping"), ["pong ~"]);
  assert.deepEqual(await answers(chat.as("banned"), "/ping"), []);
  assert.deepEqual(seen, ["/ping"]);
  await app.stop();
});
