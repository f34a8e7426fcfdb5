import { messageEvent, SELF } from "../../emulators/onebot/onebot12.js";

const at = { time: 1_770_000_000, user_name: "Mei", group_name: "Kiln" };
const one = (type, data) => ({ type, data });

/** Rich Walle-Q events. The second holds a card that can be sent again. */
export const samples = [
  messageEvent(
    [
      one("reply", { message_id: "31", user_id: SELF.user_id }),
      one("mention", { user_id: SELF.user_id }),
      one("text", { text: " 早上好 *look* " }),
      one("face", { id: 76, file: "赞" }),
      one("image", { file_id: "9c1d00ff", url: "https://example.org/9c1d.png", flash: true }),
    ],
    1,
    at,
  ),
  messageEvent([one("xml", { service_id: 35, data: '<msg brief="Menu"/>' })], 2, at),
  messageEvent([one("json", { data: '{"prompt":"Menu"}' })], 3, at),
  messageEvent([one("voice", { file_id: "77aa" })], 4, at),
  messageEvent([one("rps", { value: 2 })], 5, { ...at, detail_type: "group_temp" }),
];
