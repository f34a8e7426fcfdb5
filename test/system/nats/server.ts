import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import { freePort } from "../../emulators/loopback.js";

/** Ends a child process, and resolves when it is gone. */
export async function end(child: ChildProcess | undefined, signal: NodeJS.Signals = "SIGKILL") {
  if (child?.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
  const gone = once(child, "exit");
  child.kill(signal);
  await gone;
}

async function canReplicate(servers: NatsServer[]) {
  const nc = await connect({ servers: servers.map(({ address }) => address) });
  const { streams } = await jetstreamManager(nc, { checkAPI: false, timeout: 1000 });
  const diagnostics = () => streams.add({ name: "probe", num_replicas: servers.length });
  let placed = false;
  for (const deadline = Date.now() + 15_000; !placed && Date.now() < deadline; await delay(200)) {
    placed = await diagnostics().then(Boolean, () => false);
  }
  await nc.close();
  return placed;
}

/** A real nats-server on loopback, with a folder of its own. */
export class NatsServer {
  readonly folder = mkdtempSync(join(tmpdir(), "unimessage-nats-"));
  child: ChildProcess | undefined;

  private constructor(readonly port: number) {}

  /** `config` is added to the server's configuration file. It may be made from the folder. */
  static async start(config: string | ((folder: string) => string) = "", jetstream = true) {
    const server = new NatsServer(await freePort());
    const { folder, port } = server;
    const lines = [
      `server_name: ${server.name}`,
      `listen: "127.0.0.1:${port}"`,
      jetstream ? `jetstream { store_dir: ${JSON.stringify(folder)} }` : "",
      typeof config === "string" ? config : config(folder),
    ];
    writeFileSync(join(folder, "nats.conf"), lines.join("\n"));
    await server.run();
    return server;
  }

  /** A cluster that can hold a replicated stream. Now and then a new one does not get that far. */
  static async cluster(size: number) {
    for (let attempt = 0; attempt < 3; attempt++) {
      const servers = await NatsServer.#joined(size);
      if (await canReplicate(servers)) return servers;
      await Promise.all(servers.map((server) => server.close()));
    }
    throw new Error("The NATS servers did not form a cluster.");
  }

  static async #joined(size: number) {
    const ports: number[] = [];
    while (ports.length < size) ports.push(await freePort());
    const routes = JSON.stringify(ports.map((port) => `nats://127.0.0.1:${port}`));
    const servers: NatsServer[] = [];
    for (const port of ports) {
      const cluster = `cluster { name: test, listen: "127.0.0.1:${port}", routes: ${routes} }`;
      servers.push(await NatsServer.start(cluster));
    }
    return servers;
  }

  get name() {
    return `server-${this.port}`;
  }

  get address() {
    return `127.0.0.1:${this.port}`;
  }

  /** Starts the server, on the data that it had. */
  run() {
    // Debian installs it in /usr/sbin, which is not on a user's path.
    const env = { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
    const child = spawn("nats-server", ["-c", join(this.folder, "nats.conf")], {
      env,
      stdio: ["ignore", "ignore", "pipe"],
    });
    this.child = child;
    const orphaned = () => {
      child.kill("SIGKILL");
      rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
    };
    process.once("exit", orphaned);
    return new Promise<void>((resolve, reject) => {
      let log = "";
      child.stderr.setEncoding("utf8").on("data", (text) => {
        log = (log + text).slice(-4000);
        if (log.includes("Server is ready")) resolve();
      });
      child.once("error", (cause) => {
        const text = "nats-server is needed. On Debian, run: apt-get install nats-server";
        reject(new Error(text, { cause }));
      });
      child.once("exit", () => {
        process.off("exit", orphaned);
        reject(new Error(`nats-server ended:\n${log}`));
      });
    });
  }

  stop(signal: NodeJS.Signals = "SIGKILL") {
    return end(this.child, signal);
  }

  async close() {
    await this.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
