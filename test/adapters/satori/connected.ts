import { satori } from "../../../adapters/satori/index.js";
import { SatoriEmulator } from "../../emulators/satori/satori.js";
import { closing, running } from "../running.js";

export const TOKEN = "gong-4471";

/** An app on a fresh emulator, whose fields `state` sets first. */
export async function connected(state = {}, config = {}) {
  const peer = Object.assign(await closing(SatoriEmulator.start({ token: TOKEN })), state);
  const run = await running(satori({ apiRoot: peer.apiRoot, token: TOKEN, ...config }));
  return { peer, ...run, bot: run.app.bots[0], last: () => peer.calls.at(-1) };
}
