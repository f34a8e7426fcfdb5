import { App } from "../../src/index.js";
import { fakePlatform, said } from "../adapter/fake.js";

// Gets the same /quit at each start, as from a platform that has not been told of it.
const fake = fakePlatform();
const app = new App({ adapters: [fake.adapter], stateDir: process.argv[2] });
app.command("quit").handle(async ({ send }) => {
  await send("Bye.");
  console.log("ran");
  process.exit(0);
});
await app.start();
await fake.bot.receive(said(1, "/quit"));
await app.stop();
