import { UniMessageError } from "../../src/message/core.js";

/**
 * The operation codes of a room's socket. For these and the packet header, see
 * https://github.com/xfgryujk/blivedm/blob/3bf17fe/blivedm/clients/ws_base.py
 */
export const OP = { heartbeat: 2, heartbeatReply: 3, command: 5, auth: 7, authReply: 8 } as const;

const HEADER = 16;
const ZLIB = 2;
const BROTLI = 3;
/** The most that one frame may unpack to, in bytes. */
const MAX_UNPACKED = 16 * 1024 * 1024;

/** One packet, after decompression. */
export interface Packet {
  readonly op: number;
  readonly body: Buffer;
}

export function writePacket(op: number, body: string): Buffer {
  const packet = Buffer.concat([Buffer.alloc(HEADER), Buffer.from(body)]);
  packet.writeUInt32BE(packet.length, 0);
  packet.writeUInt16BE(HEADER, 4);
  packet.writeUInt16BE(1, 6);
  packet.writeUInt32BE(op, 8);
  packet.writeUInt32BE(1, 12);
  return packet;
}

function malformed(why: string): UniMessageError {
  return new UniMessageError("invalid", `bilibili: a packet is malformed: ${why}.`);
}

/** Returns a frame's packets in order, and throws on reaching a damaged one. */
export function* readPackets(
  frame: Uint8Array,
  budget = { left: MAX_UNPACKED },
  depth = 0,
): Generator<Packet> {
  for (let rest = Buffer.from(frame.buffer, frame.byteOffset, frame.length); rest.length > 0; ) {
    if (rest.length < HEADER) throw malformed("its header is cut short");
    const [size, start, version] = [
      rest.readUInt32BE(0),
      rest.readUInt16BE(4),
      rest.readUInt16BE(6),
    ];
    if (start < HEADER || size < start || size > rest.length)
      throw malformed("its lengths do not fit");
    const [op, body] = [rest.readUInt32BE(8), rest.subarray(start, size)];
    if (op === OP.command && (version === ZLIB || version === BROTLI)) {
      if (depth > 1) throw malformed("it is compressed over and over");
      const zlib = process.getBuiltinModule("node:zlib");
      const unpack = version === ZLIB ? zlib.inflateSync : zlib.brotliDecompressSync;
      const inner = unpack(body, { maxOutputLength: Math.max(1, budget.left) });
      budget.left -= inner.length;
      yield* readPackets(inner, budget, depth + 1);
    } else yield { op, body };
    // The server echoes the heartbeat's body after its reply, and does not count it in the length.
    if (op === OP.heartbeatReply) return;
    rest = rest.subarray(size);
  }
}
