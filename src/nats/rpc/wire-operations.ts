import { isOperation, type OperationName } from "../../bot/operations.js";
import { asFields, asList, asString } from "../../codec/fields.js";
import { UniMessageError } from "../../error.js";
import { isMessage } from "../../message/content.js";
import { readStored } from "../../message/stored/read.js";
import { writeStored } from "../../message/stored/write.js";
import { checkPassable } from "../json.js";

// An operation travels as `{ op: "invoke", name, args }`. Those of the first release keep the form
// that its gateways and workers read, so that a cluster can be upgraded one process at a time.

/** For each operation of the first release, the names of its arguments on the wire. */
const NAMED: Readonly<Partial<Record<string, readonly string[]>>> = {
  recall: ["target", "id"],
  react: ["target", "id", "emoji", "add"],
  typing: ["target"],
  call: ["action", "params"],
};

/** The key that marks an encoded value which plain JSON would change, such as a `Date`. */
const TAG = "$value";

/** Tells whether every gateway knows an operation. */
export function isNamedOnWire(name: string): boolean {
  return Object.hasOwn(NAMED, name);
}

function mapFields(value: object, map: (item: unknown) => unknown): object {
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, map(item)]));
}

function pack(value: unknown): unknown {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  if (Array.isArray(value))
    return value.map((one) => (one === undefined ? { [TAG]: "undefined" } : pack(one)));
  if (value instanceof Date) return { [TAG]: "date", value: value.getTime() };
  if (isMessage(value)) return { [TAG]: "message", value: writeStored(value.segments) };
  checkPassable(value);
  const fields = mapFields(value, pack);
  return TAG in value ? { [TAG]: "object", value: Object.entries(fields) } : fields;
}

function unpack(packed: unknown): unknown {
  if (typeof packed !== "object" || packed === null || packed instanceof Uint8Array) return packed;
  if (Array.isArray(packed)) return packed.map(unpack);
  const { [TAG]: kind, value } = asFields(packed);
  if (kind === "undefined") return undefined;
  if (kind === "date") return new Date(typeof value === "number" ? value : Number.NaN);
  if (kind === "message") return readStored(value);
  return mapFields(
    kind === "object" && Array.isArray(value) ? Object.fromEntries(value) : packed,
    unpack,
  );
}

export function writeOperation(name: OperationName, args: readonly unknown[]): { op: string } {
  const keys = isNamedOnWire(name) ? NAMED[name] : undefined;
  const fields = keys?.map((key, at) => [key, args[at]]);
  return {
    op: fields ? name : "invoke",
    ...(fields ? Object.fromEntries(fields) : { name, args: pack(args) }),
  };
}

export function readOperation(operation: object): {
  name: OperationName;
  args: readonly unknown[];
} {
  const fields = asFields(operation);
  const name = asString(fields.op === "invoke" ? fields.name : fields.op) ?? "";
  if (!isOperation(name)) {
    throw new UniMessageError(
      "unsupported",
      `nats: the gateway does not know the operation "${name}".`,
      {
        hint: "Upgrade the gateways before the workers.",
      },
    );
  }
  if (fields.op === "invoke") return { name, args: asList(unpack(fields.args)) };
  return { name, args: NAMED[name]?.map((key) => fields[key]) ?? [] };
}

export const writeResult = (name: OperationName, result: unknown): unknown =>
  isNamedOnWire(name) ? result : pack(result);

export const readResult = (name: OperationName, result: unknown): unknown =>
  isNamedOnWire(name) ? result : unpack(result);
