import { describe, expect, it, onTestFinished, vi } from "vitest";
import { satori } from "../../../adapters/satori/index.js";
import {
  event,
  LOGIN,
  messageEvent,
  SatoriEmulator,
  SECOND,
} from "../../emulators/satori/satori.js";
import { closing, running } from "../running.js";
import { connected, TOKEN } from "./connected.js";

const SLOW = { timeout: 8000 };
const namesOf = (app) => app.bots.map(({ name }) => name);

describe("the WebSocket", () => {
  it("resumes after the last event, so that none is lost", async () => {
    const { peer } = await connected();
    peer.push(messageEvent("/echo one", 7));
    await expect.poll(() => peer.texts).toEqual(["one"]);
    peer.loopback.cutSockets();
    peer.push(messageEvent("/echo two", 8));
    await expect.poll(() => peer.texts, SLOW).toEqual(["one", "two"]);
    expect(peer.frames.map(({ body }) => body.sn)).toEqual([undefined, 7]);
  });

  it.each([
    ["at once", [undefined, 6]],
    ["after a reconnect", [undefined, 7, 6]],
  ])("asks again for an event that the app refused %s", async (when, asked) => {
    let refuse = null;
    // As a gateway does whose store fails, it turns the first message down.
    const attach = (dispatcher) => {
      const handle = (bot, event) =>
        event.type === "message" && !refuse
          ? new Promise((_, reject) => {
              refuse = reject;
            })
          : dispatcher.handle(bot, event);
      dispatcher.runtime.integrate({ handler: { handle } });
      return dispatcher.runtime;
    };
    const peer = await closing(SatoriEmulator.start());
    const { named } = await running(satori({ apiRoot: peer.apiRoot }), {
      cluster: { role: "gateway", attach },
    });
    peer.push(messageEvent("/echo one", 7));
    await expect.poll(() => refuse).not.toBeNull();
    if (when !== "at once") {
      peer.loopback.cutSockets();
      await expect.poll(() => named("connect"), SLOW).toHaveLength(2);
    }
    refuse(new Error("The store is down."));
    await expect.poll(() => peer.texts, SLOW).toEqual(["one"]);
    expect(peer.frames.map(({ body }) => body.sn)).toEqual(asked);
  });

  it("pings every ten seconds, and reconnects when no pong comes", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    const { peer, named } = await connected({ pongs: false });
    await vi.advanceTimersByTimeAsync(10_000);
    await vi.waitFor(() => expect(peer.frames.map(({ op }) => op)).toEqual([3, 1]));
    expect(named("disconnect")).toEqual([]);
    await vi.advanceTimersByTimeAsync(10_000);
    await vi.waitFor(() => expect(named("connect")).toHaveLength(2), SLOW);
    expect(named("disconnect")).toHaveLength(1);
  });

  it("follows logins as they come and go", async () => {
    const { app, peer, named } = await connected({ logins: [LOGIN, { ...SECOND, status: 2 }] });
    expect(namesOf(app)).toEqual(["Teapot"]);
    peer.push(event("login-updated", 1, { login: { ...SECOND, status: 1 } }));
    await expect.poll(() => namesOf(app)).toEqual(["Teapot", "Kettle"]);
    peer.push(event("login-removed", 2, { login: { sn: LOGIN.sn, status: 0 } }));
    await expect.poll(() => namesOf(app)).toEqual(["Kettle"]);
    await expect.poll(() => named("login_removed")).toHaveLength(1);
    peer.loopback.cutSockets();
    await expect.poll(() => namesOf(app), SLOW).toEqual(["Teapot"]);
  });

  it("speaks with a server from before Satori 1.2", async () => {
    const { peer } = await connected();
    const { sn, login, ...rest } = messageEvent("/echo hi");
    peer.push({ ...rest, id: sn, platform: login.platform, self_id: login.user.id });
    await expect.poll(() => peer.texts).toEqual(["hi"]);
    expect(peer.loopback.requests.at(-1).headers).toMatchObject({
      "x-platform": "discord",
      "x-self-id": login.user.id,
    });
  });

  it("takes an apiRoot that ends in the version", async () => {
    const peer = await closing(SatoriEmulator.start());
    const { app } = await running(satori({ apiRoot: `${peer.apiRoot}/v1/` }));
    expect(namesOf(app)).toEqual(["Teapot"]);
  });
});

describe("the webhook", () => {
  it("takes only posts that carry the secret", async () => {
    const { peer, address, named } = await connected(
      {},
      { webhook: { port: 0, secret: "s3cret" } },
    );
    const statuses = [
      await peer.post(address, messageEvent("a", 1)),
      await peer.post(address, messageEvent("b", 2), TOKEN),
      await peer.post(address, "{", "s3cret"),
      await peer.post(address, messageEvent("c", 3), "s3cret"),
    ];
    expect(statuses).toEqual([401, 401, 400, 204]);
    expect(named("message").map(({ messageId }) => messageId)).toEqual(["m3"]);
  });

  it("learns of proxied addresses from a META", async () => {
    const { peer, address, bot, named } = await connected({}, { webhook: { port: 0 } });
    const src = `${peer.loopback.url}/cdn/a.png`;
    peer.files.set(src, { bytes: Buffer.from("png") });
    await peer.post(address, { proxy_urls: [`${peer.loopback.url}/cdn/`] }, TOKEN, 5);
    await peer.post(address, messageEvent(`<img src="${src}"/>`), TOKEN);
    expect(await bot.download(named("message")[0].message.at(0))).toMatchObject({ size: 3 });
  });

  it("learns of logins from events where there is no meta call", async () => {
    const { app, peer, address } = await connected({ without: ["meta"] }, { webhook: { port: 0 } });
    expect(app.bots).toEqual([]);
    await peer.post(address, messageEvent("/echo hi"), TOKEN);
    await expect.poll(() => peer.texts).toEqual(["hi"]);
  });
});
