import { asFields, type Protobuf } from "../../src/adapter/index.js";
import { nameOf } from "./native.js";

// The protobuf field numbers are those of
// https://github.com/xfgryujk/blivedm/blob/3bf17fe/blivedm/models/pb.py
const SENDER = { uid: [1, "uint64"], uname: [2, "string"] } as const;
const INTERACTION = { ...SENDER, msg_type: [5, "int32"], timestamp: [7, "int64"] } as const;
const GIFT = {
  giftId: [1, "int64"],
  giftName: [2, "string"],
  num: [3, "int64"],
  price: [5, "int64"],
  total_coin: [7, "int64"],
  coin_type: [8, "string"],
  tid: [9, "string"],
  timestamp: [10, "int64"],
  action: [18, "string"],
} as const;
const GIFTS = { ...SENDER, face: [3, "string"], gifts: [10, GIFT, "repeated"] } as const;

/**
 * Converts a protobuf command to the older JSON command that it replaced, one for each gift. Other
 * commands, and those that cannot be decoded, are returned unchanged.
 */
export function expand(command: unknown, protobuf: Protobuf): unknown[] {
  const name = nameOf(command);
  const { pb } = asFields(asFields(command).data);
  if (typeof pb !== "string") return [command];
  const bytes = Buffer.from(pb, "base64");
  try {
    if (name === "INTERACT_WORD_V2") {
      return [{ cmd: "INTERACT_WORD", data: { ...protobuf.decode(INTERACTION, bytes), pb } }];
    }
    const { gifts, ...sender } = name === "SEND_GIFT_V2" ? protobuf.decode(GIFTS, bytes) : {};
    return (
      gifts?.map((gift) => ({ cmd: "SEND_GIFT", data: { ...sender, ...gift, pb } })) ?? [command]
    );
  } catch {
    return [command];
  }
}
