// Runs beside an installed copy. With "shared", import and require give the same modules; with
// "apart", Node cannot require ES modules, and require gives the CommonJS build.
const assert = require("node:assert/strict");
const { PassThrough, Readable } = require("node:stream");
const { once } = require("node:events");

const [mode, ...names] = process.argv.slice(2);

async function checkOneClass(load) {
  const { App, UniMessage, UniMessageError } = await load("unimessage");
  assert.equal(UniMessage.name, "UniMessage");
  const message = UniMessage.markdown("**a**");
  assert.ok(UniMessage.fromJSON(JSON.parse(JSON.stringify(message))).equals(message));
  assert.equal(UniMessage.template("{n}!").format({ n: 1 }).extractPlainText(), "1!");

  const { importedMessage } = await load("unimessage/adapter");
  assert.ok(importedMessage("x", []) instanceof UniMessage);
  for (const name of names.filter((one) => one.endsWith("/codec"))) {
    const { codec } = await load(name);
    assert.equal((await load(name.replace("/codec", ""))).codec, codec);
    assert.ok(codec.export(message).parts.length > 0, name);
    assert.throws(() => codec.export(message, { fallback: "none" }), UniMessageError, name);
  }

  const { analyse } = await load("unimessage/language");
  assert.equal((await analyse("Stop it.")).length, 1);

  const { consoleAdapter } = await load("unimessage/console");
  const output = new PassThrough({ encoding: "utf8" });
  const adapters = [consoleAdapter({ input: Readable.from(["/check\n"]), output })];
  const app = new App({ adapters });
  app.command("check").handle((ctx) => String(ctx.message instanceof UniMessage));
  let file;
  app.on("meta:connect").handle(({ bot }) => {
    file = bot.download({ type: "file", name: "a.pdf", raw: new Uint8Array(1) });
  });
  const printed = once(output, "data");
  await app.start();
  assert.deepEqual(await printed, ["true\n"]);
  // This takes mime, which has no CommonJS form of its own.
  assert.equal((await file).mimeType, "application/pdf");
  await app.stop();
}

async function main() {
  for (const name of names) {
    const [imported, required] = [await import(name), require(name)];
    const keys = Object.keys(imported);
    assert.ok(keys.length > 0, `${name} exports nothing.`);
    assert.deepEqual(Object.keys(required).sort(), keys.sort(), name);
    assert.match(require.resolve(name), mode === "shared" ? /dist.esm/ : /dist.cjs/);
    if (mode === "shared") for (const key of keys) assert.equal(required[key], imported[key]);
  }
  await checkOneClass(mode === "shared" ? (name) => import(name) : require);
  process.exitCode = 0;
}

// A promise that never settles must not pass for success.
process.exitCode = 1;
main();
