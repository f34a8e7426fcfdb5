import type { WebSocket } from "ws";
import type { LoopbackRequest } from "../loopback.js";
import type { Json } from "./discord-rules.js";

const PRIVILEGED = (1 << 1) | (1 << 8) | (1 << 15);

const MESSAGE_CONTENT = 1 << 15;

interface Session {
  id: string;
  intents: number;
  seq: number;
  /** The frames that a resume can replay, by sequence number. */
  frames: Map<number, string>;
  socket?: WebSocket;
}

/** How the gateway behaves. A test may change any of it at any time. */
export interface GatewayOptions {
  heartbeatInterval?: number;
  /** `false` withholds heartbeat acknowledgements. */
  acks?: boolean;
  /** `false` refuses privileged intents. */
  privileged?: boolean;
  /** The recommended number of shards, which is then also demanded. The default is 1. */
  shards?: number;
  /** How many shards may identify in the same five seconds. The default is 1. */
  concurrency?: number;
  /** How many dispatches a session keeps for replay. The default is 20,000. */
  replay?: number;
  /** `false` keeps nothing that grows with the traffic. */
  record?: boolean;
}

/** Discord's gateway, with one session at a time for each shard. */
export class DiscordGateway {
  /** The frames that clients sent. */
  readonly received: Json[] = [];
  identifies = 0;
  resumes = 0;
  /** How many identifies came too soon after the last of their bucket. */
  tooSoon = 0;
  readonly #sessions = new Map<number, Session>();
  readonly #identifiedAt = new Map<number, number>();
  #count = 1;

  constructor(
    private readonly token: string,
    private readonly ready: () => Json,
    readonly options: GatewayOptions,
  ) {}

  /** The socket of the first shard, while it is open. */
  get socket(): WebSocket | undefined {
    return this.socketOf(0);
  }

  socketOf(shard: number): WebSocket | undefined {
    const socket = this.#sessions.get(shard)?.socket;
    return socket?.readyState === 1 ? socket : undefined;
  }

  /**
   * Sends an event, or keeps it for a resume. Without a session it is lost, as on Discord.
   * https://docs.discord.com/developers/events/gateway#sharding-sharding-formula
   */
  dispatch(t: string, d: Json): void {
    const guild = this.#count > 1 ? BigInt(d.guild_id ?? (t === "GUILD_CREATE" ? d.id : 0)) : 0n;
    const session = this.#sessions.get(Number((guild >> 22n) % BigInt(this.#count)));
    if (!session) return;
    const hidden = t === "MESSAGE_CREATE" && !(session.intents & MESSAGE_CONTENT);
    this.#send(session, t, hidden ? this.#withoutContent(d) : d);
  }

  /** Ends a shard's session, so that a resume is refused. */
  expire(shard = 0): void {
    this.socketOf(shard)?.terminate();
    this.#sessions.delete(shard);
  }

  #send(session: Session, t: string, d: unknown): void {
    const s = ++session.seq;
    const frame = JSON.stringify({ op: 0, t, s, d });
    if (t !== "READY" && t !== "RESUMED") session.frames.set(s, frame);
    session.frames.delete(s - (this.options.replay ?? 20_000));
    if (session.socket?.readyState === 1) session.socket.send(frame);
  }

  /** https://docs.discord.com/developers/events/gateway#message-content-intent */
  #withoutContent(message: Json): Json {
    const bot = this.ready().user.id;
    const open = [message.author, ...message.mentions].some(({ id }: Json) => id === bot);
    if (open || !message.guild_id) return message;
    return {
      ...message,
      content: "",
      embeds: [],
      attachments: [],
      components: [],
      poll: undefined,
    };
  }

  #shardOf(socket: WebSocket): number | undefined {
    return [...this.#sessions].find(([, session]) => session.socket === socket)?.[0];
  }

  accept(socket: WebSocket, { query }: LoopbackRequest): void {
    if (query.get("v") !== "10" || query.get("encoding") !== "json") {
      socket.close(4012, "Invalid API version");
      return;
    }
    const heartbeat_interval = this.options.heartbeatInterval ?? 41_250;
    socket.send(JSON.stringify({ op: 10, d: { heartbeat_interval }, s: null, t: null }));
    socket.on("message", (data) => {
      const code = this.#read(socket, data.toString());
      if (code) socket.close(code);
    });
    socket.on("close", (code) => {
      const shard = this.#shardOf(socket);
      if (shard !== undefined && (code === 1000 || code === 1001)) this.expire(shard);
    });
  }

  /** Gives the close code for a frame that Discord would not take. */
  #read(socket: WebSocket, text: string): number | undefined {
    let frame: Json;
    try {
      frame = JSON.parse(text);
    } catch {
      return 4002;
    }
    if (Buffer.byteLength(text) > 4096) return 4002;
    if (this.options.record !== false) this.received.push(frame);
    const { op, d } = frame;
    const known = this.#shardOf(socket) !== undefined;
    if (op === 1) {
      if (d !== null && !Number.isInteger(d)) return 4002;
      if (this.options.acks !== false) socket.send('{"op":11}');
      return undefined;
    }
    if (op !== 2 && op !== 6) return known ? ([3, 4, 8].includes(op) ? undefined : 4001) : 4003;
    if (known) return 4005;
    if (d?.token !== this.token) return 4004;
    return op === 2 ? this.#identify(socket, d) : this.#resume(socket, d);
  }

  #identify(socket: WebSocket, { intents, properties, shard }: Json): number | undefined {
    if (!properties?.os) return 4002;
    if (!Number.isInteger(intents) || intents >= 1 << 26) return 4013;
    if (this.options.privileged === false && intents & PRIVILEGED) return 4014;
    if (shard && !(shard[0] < shard[1])) return 4010;
    const [index, count] = shard ?? [0, 1];
    if (count < (this.options.shards ?? 1)) return 4011;
    // https://docs.discord.com/developers/events/gateway#sharding-max-concurrency
    const bucket = index % (this.options.concurrency ?? 1);
    if (count > 1 && Date.now() - (this.#identifiedAt.get(bucket) ?? 0) < 5000) {
      this.tooSoon++;
      socket.send('{"op":9,"d":false}');
      return undefined;
    }
    this.#identifiedAt.set(bucket, Date.now());
    this.#count = count;
    const id = `session-${++this.identifies}`;
    const session = { id, intents, seq: 0, frames: new Map(), socket };
    this.#sessions.set(index, session);
    this.#send(session, "READY", { v: 10, guilds: [], session_id: id, shard, ...this.ready() });
    return undefined;
  }

  #resume(socket: WebSocket, { session_id: id, seq }: Json): number | undefined {
    const session = [...this.#sessions.values()].find((one) => one.id === id);
    if (!session || session.seq - seq > (this.options.replay ?? 20_000)) {
      socket.send('{"op":9,"d":false}');
      return undefined;
    }
    if (!Number.isInteger(seq) || seq > session.seq) return 4007;
    this.resumes++;
    session.socket?.terminate();
    session.socket = socket;
    for (let s = seq + 1; s <= session.seq; s++) {
      const frame = session.frames.get(s);
      if (frame) socket.send(frame);
    }
    this.#send(session, "RESUMED", {});
    return undefined;
  }
}
