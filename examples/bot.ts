// One bot on every platform. `npm start` opens it in the terminal; with TELEGRAM_TOKEN,
// DISCORD_TOKEN, ONEBOT_URL, or MATRIX_URL and MATRIX_TOKEN set, it joins those platforms too.
import { type Adapter, App, type Codec, Text, toMe, UniMessage } from "unimessage";
import { consoleAdapter } from "unimessage/console";

const USAGE = `Try one of these:
/add 2 3
/echo anything at all
/preview telegram **Hello** from ~~one~~ every platform`;

const { TELEGRAM_TOKEN, DISCORD_TOKEN, ONEBOT_URL, ONEBOT_TOKEN, MATRIX_URL, MATRIX_TOKEN } =
  process.env;
const adapters: Adapter[] = [consoleAdapter({ greeting: `${USAGE}\nCtrl-C quits.` })];
if (TELEGRAM_TOKEN) {
  const { telegram } = await import("unimessage/telegram");
  adapters.push(telegram({ token: TELEGRAM_TOKEN }));
}
if (DISCORD_TOKEN) {
  const { discord } = await import("unimessage/discord");
  adapters.push(discord({ token: DISCORD_TOKEN }));
}
if (ONEBOT_URL) {
  const { onebot11 } = await import("unimessage/onebot11");
  adapters.push(onebot11({ url: ONEBOT_URL, token: ONEBOT_TOKEN }));
}
if (MATRIX_URL && MATRIX_TOKEN) {
  const { matrix } = await import("unimessage/matrix");
  adapters.push(matrix({ apiRoot: MATRIX_URL, token: MATRIX_TOKEN, autoJoin: true }));
}

const app = new App({ adapters });

app
  .command("add <a:number> <b:number>", { block: true })
  .handle(({ args }) => `${args.a + args.b}`);

app.command("echo <message:rest>", { block: true }).handle(({ args }) => args.message);

app
  .command("preview <platform:string> <markdown:rest>", { block: true })
  .handle(async ({ args }) => {
    const codec = await findCodec(args.platform.toLowerCase());
    if (!codec)
      return `There is no platform "${args.platform}". Try telegram, discord or onebot11.`;
    const { parts, losses } = codec.export(UniMessage.markdown(args.markdown.extractPlainText()));
    const lost = losses.map(({ type, kind, reason }) => `\n- ${type} ${kind}: ${reason}`);
    return [
      ...parts.flatMap(({ action, params }, index) => [
        Text(`Part ${index + 1} of ${parts.length}: ${action}\n`, "bold"),
        Text(JSON.stringify(params), "pre"),
        "\n",
      ]),
      Text("Losses:", "bold"),
      lost.join("") || " none",
    ];
  });

// Runs last, and only if no command took the message.
app.on("message", toMe(), { priority: 2 }).handle(() => USAGE);

async function findCodec(platform: string): Promise<Codec | undefined> {
  // The name comes from a chat, so it must not be a path.
  if (!/^[a-z\d]+$/.test(platform)) return undefined;
  const loaded = await import(`unimessage/${platform}/codec`).catch(() => undefined);
  return loaded?.codec;
}

for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void app.stop());
await app.start().catch((error: Error) => {
  console.error(`The bot could not start. ${error.message}`);
  process.exitCode = 1;
});
