import { PassThrough } from "node:stream";
import { expect, it } from "vitest";
import { consoleAdapter } from "../../../adapters/console/index.js";
import { running } from "../running.js";

it("takes every line as addressed to the bot", async () => {
  const [input, output] = [new PassThrough(), new PassThrough()];
  const { app } = await running(consoleAdapter({ input, output }));
  const heard = new Promise((resolve) => app.on("message").handle((ctx) => resolve(ctx.toMe)));
  input.end("nice weather\n");
  expect(await heard).toBe(true);
});
