// Stops a runtime with every kind of work under way, each of which would last for minutes. The test
// passes if this process then ends by itself.
import { Image } from "../../src/index.js";
import { failure, gate, said, started } from "./fake.js";

const url = process.argv[2];
const fake = await started(
  { config: { apiRoot: url, rateLimit: { group: [{ count: 1, per: 600_000 }] } } },
  { handle: () => gate().opened },
);
const { bot, host } = fake;
await host.listen({ port: 0 }, { authenticated: true, request: () => ({ status: 200 }) });
await host.dial({
  address: () => ({ url: url.replace("http", "ws") }),
  open(_socket, session) {
    session.ready();
    return { message() {} };
  },
});
host.poll(async () => void (await host.request({ url, timeout: 600_000, signal: host.signal })));
fake.fault = ({ text }) => {
  if (text === "limited") throw failure("rate_limited", { retryAfter: 200_000 });
  return text === "hung" && host.request({ url, timeout: 600_000 });
};
const direct = (id) => ({ id, kind: "private" });
const stuck = { [Symbol.asyncIterator]: () => ({ next: () => gate().opened }) };
await bot.send({ id: "g", kind: "group" }, "first");
void bot.receive(said(1));
const work = [
  bot.send({ id: "g", kind: "group" }, "paced"),
  bot.send(direct("1"), "limited"),
  bot.send(direct("2"), "hung"),
  bot.send(direct("2"), "queued"),
  bot.send(direct("3"), Image({ url })),
  bot.stream(direct("4"), stuck),
].map((promise) => promise.catch((error) => error.code));
await fake.runtime.stop(300);
process.stdout.write(JSON.stringify(await Promise.all(work)));
