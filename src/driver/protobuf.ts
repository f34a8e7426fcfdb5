import type { BinaryReader, BinaryWriter } from "@bufbuild/protobuf/wire";
import { asFields, asList, type Fields } from "../codec/fields.js";
import { messageOf, UniMessageError } from "../error.js";

/**
 * The scalar types and their values. An enum is an `int32`. 64-bit integers are decimal strings.
 */
interface Scalars {
  string: string;
  bytes: Uint8Array;
  bool: boolean;
  int32: number;
  uint32: number;
  int64: string;
  uint64: string;
}

/**
 * A protobuf message's fields: for each name, its number, its type or table, and whether it repeats.
 *
 * @example
 * const Header = { key: [1, "string"], value: [2, "string"] } as const;
 * const Frame = { id: [1, "uint64"], headers: [5, Header, "repeated"] } as const;
 */
export interface ProtoTable {
  readonly [name: string]: readonly [id: number, type: keyof Scalars | ProtoTable, "repeated"?];
}

type ValueOf<Type> = Type extends keyof Scalars
  ? Scalars[Type]
  : Type extends ProtoTable
    ? ProtoMessage<Type>
    : never;

/** The value of a message. A field that is not on the wire is absent, whatever its default. */
export type ProtoMessage<Table extends ProtoTable> = {
  -readonly [Name in keyof Table]?: Table[Name][2] extends "repeated"
    ? ValueOf<Table[Name][1]>[]
    : ValueOf<Table[Name][1]>;
};

/** Writes and reads protobuf messages by their tables. */
export interface Protobuf {
  /**
   * Encodes every field that is not `undefined`. Zeros are included, as proto2's required fields
   * need.
   */
  encode<Table extends ProtoTable>(table: Table, message: ProtoMessage<Table>): Uint8Array;
  /**
   * Decodes a message, and skips fields that are not in the table. It throws `"invalid"` for
   * malformed bytes.
   */
  decode<Table extends ProtoTable>(table: Table, bytes: Uint8Array): ProtoMessage<Table>;
}

type Wire = typeof import("@bufbuild/protobuf/wire");
type FieldType = keyof Scalars | ProtoTable;

const VARINT = 0;
const DELIMITED = 2;

function wireType(type: FieldType): typeof VARINT | typeof DELIMITED {
  return typeof type === "object" || type === "string" || type === "bytes" ? DELIMITED : VARINT;
}

function writeMessage(writer: BinaryWriter, table: ProtoTable, message: Fields): BinaryWriter {
  for (const [name, [id, type, repeated]] of Object.entries(table)) {
    if (message[name] === undefined) continue;
    for (const value of repeated ? asList(message[name]) : [message[name]]) {
      writer.tag(id, wireType(type));
      if (typeof type === "object") writeMessage(writer.fork(), type, asFields(value)).join();
      else if (value instanceof Uint8Array) writer.bytes(value);
      else if (type === "bool") writer.bool(value === true);
      else if (type === "int32" || type === "uint32") writer[type](Number(value));
      else writer[type === "bytes" ? "string" : type](String(value));
    }
  }
  return writer;
}

function readMessage(wire: Wire, table: ProtoTable, bytes: Uint8Array): Fields {
  const fields = Object.entries(table);
  const message: Record<string, unknown> = {};
  const value = (from: BinaryReader, type: FieldType): unknown => {
    if (typeof type === "object") return readMessage(wire, type, from.bytes());
    return type === "int64" || type === "uint64" ? String(from[type]()) : from[type]();
  };
  for (const reader = new wire.BinaryReader(bytes); reader.pos < reader.len; ) {
    const [id, given] = reader.tag();
    const field = fields.find(([, [own]]) => own === id);
    if (!field) {
      reader.skip(given, id);
      continue;
    }
    const [name, [, type, repeated]] = field;
    const packed = repeated && given === DELIMITED && wireType(type) === VARINT;
    if (!packed && given !== wireType(type)) throw new Error(`${name} has the wrong wire type`);
    if (!repeated) {
      message[name] = value(reader, type);
      continue;
    }
    const held = message[name];
    const list: unknown[] = Array.isArray(held) ? held : [];
    message[name] = list;
    if (packed) {
      const run = new wire.BinaryReader(reader.bytes());
      while (run.pos < run.len) list.push(value(run, type));
    } else list.push(value(reader, type));
  }
  return message;
}

/**
 * Loads the protobuf library, so that only adapters which use it pay for the import. Call it once,
 * when the adapter starts.
 *
 * @example
 * const protobuf = await loadProtobuf();
 * const Header = { key: [1, "string"], value: [2, "string"] } as const;
 * const bytes = protobuf.encode(Header, { key: "type", value: "ping" });
 * protobuf.decode(Header, bytes).value; // "ping"
 */
export async function loadProtobuf(): Promise<Protobuf> {
  const wire = await import("@bufbuild/protobuf/wire");
  function decode<Table extends ProtoTable>(table: Table, bytes: Uint8Array): ProtoMessage<Table>;
  function decode(table: ProtoTable, bytes: Uint8Array): Fields {
    try {
      return readMessage(wire, table, bytes);
    } catch (cause) {
      const text = `A protobuf message is malformed: ${messageOf(cause)}.`;
      throw new UniMessageError("invalid", text, { cause });
    }
  }
  return {
    decode,
    encode: (table, message) => writeMessage(new wire.BinaryWriter(), table, message).finish(),
  };
}
