import { afterEach, describe, expect, it, vi } from "vitest";
import { gate, recorder, setup } from "./talk.js";

afterEach(() => vi.useRealTimers());

function withAdapter(start = async () => {}) {
  const connection = { start: vi.fn(start), halt() {}, close: vi.fn(async () => {}) };
  const attach = (runtime) => {
    runtime.connections.routes.add({
      matches: (path) => path === "/hook",
      handle: async () => new Response("ok"),
    });
    return connection;
  };
  const { lines, logger } = recorder();
  return { ...setup({ adapters: [{ platform: "fake", attach }], logger }), connection, lines };
}

const request = () => new Request("http://localhost/hook");

describe("an app's life", () => {
  it("starts and stops once, however often it is told, and can start again", async () => {
    const { app, connection } = withAdapter();
    await Promise.all([app.start(), app.start()]);
    await Promise.all([app.stop(), app.stop(), app.start()]);
    expect([connection.start.mock.calls.length, connection.close.mock.calls.length]).toEqual([
      2, 1,
    ]);
  });

  it("starts on the first request, and not again after a stop", async () => {
    const { app, connection } = withAdapter();
    const { fetch } = app;
    const responses = await Promise.all([fetch(request()), fetch(request())]);
    await app.stop();
    responses.push(await fetch(request()));
    expect(responses.map(({ status }) => status)).toEqual([200, 200, 503]);
    expect(connection.start).toHaveBeenCalledOnce();
  });

  it("tries again after a start that failed", async () => {
    const { app, connection, lines } = withAdapter();
    connection.start.mockRejectedValueOnce(new Error("down"));
    expect((await app.fetch(request())).status).toBe(503);
    expect((await app.fetch(request())).status).toBe(200);
    expect(lines).toEqual(["The app could not start: down"]);
  });

  it("ends prompts, lets their handlers say goodbye, and leaves no timer", async () => {
    vi.useFakeTimers();
    const { app, chat, say } = withAdapter();
    app.command("x").handle(async ({ prompt, send }) => {
      await prompt().catch((error) => send(error.code));
      await prompt("never asked");
    });
    await say("/x");
    await app.stop();
    expect(chat.sent.map(({ message }) => String(message))).toEqual(["stopped"]);
    expect(vi.getTimerCount()).toBe(0);
  });

  it("waits for handlers until the deadline, and begins none after it", async () => {
    vi.useFakeTimers();
    const { app, say, connection } = withAdapter();
    const { open, opened } = gate();
    const handler = vi.fn(() => opened);
    app.on("message").handle(handler);
    await app.start();
    const answers = Promise.allSettled([say("a"), say("b")]);
    const stopped = app.stop({ timeout: 100 });
    await vi.advanceTimersByTimeAsync(99);
    expect(connection.close).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(1);
    await stopped;
    open();
    expect((await answers)[1]).toMatchObject({ reason: { code: "stopped" } });
    expect(handler).toHaveBeenCalledOnce();
  });
});
