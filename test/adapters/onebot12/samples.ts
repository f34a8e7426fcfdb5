import { messageEvent, SELF } from "../../emulators/onebot/onebot12.js";

const at = { time: 1_770_000_000.5 };
const one = (type, data) => ({ type, data });

/** Rich OneBot 12 events. */
export const samples = [
  messageEvent(
    [
      one("reply", { message_id: "m 1", user_id: SELF.user_id }),
      one("mention", { user_id: SELF.user_id }),
      one("text", { text: " 早上好 *look* [CQ:at,qq=all]" }),
      one("image", { file_id: "pic-1" }),
    ],
    1,
    at,
  ),
  messageEvent(
    [one("mention_all", {}), one("text", { text: " tea" }), one("qq.face", { id: 4 })],
    2,
    at,
  ),
  messageEvent(
    ["voice", "audio", "video", "file"].map((type) => one(type, { file_id: `${type}-1` })),
    3,
    { ...at, detail_type: "channel", guild_id: "g1", channel_id: "c1" },
  ),
  messageEvent(
    [one("location", { latitude: 1.5, longitude: 2, title: "Dock", content: "" })],
    4,
    at,
  ),
];
