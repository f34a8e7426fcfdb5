import { messageEvent, SELF } from "../../emulators/onebot/onebot11.js";

const at = { time: 1_770_000_000 };
const one = (type, data) => ({ type, data });

/** Rich OneBot 11 events. */
export const samples = [
  messageEvent(
    [
      one("reply", { id: "-31" }),
      one("at", { qq: String(SELF), name: "Teapot" }),
      one("text", { text: " 早上好 *look* <here> " }),
      one("face", { id: "76", raw: { faceText: "/赞" } }),
      one("image", { file: "9C1D.png", url: "https://example.org/9c1d.png", file_size: "512" }),
    ],
    1,
    at,
  ),
  messageEvent("[CQ:at,qq=all] &#91;1&#93; tea &amp; cake[CQ:face,id=4]", 2, at),
  messageEvent([one("json", { data: '{"app":"org.example","prompt":"Menu"}' })], 3, at),
  messageEvent([one("record", { file: "77.amr", url: "https://example.org/77.amr" })], 4, at),
  messageEvent([one("video", { file: "88.mp4", url: "https://example.org/88.mp4" })], 5, at),
  messageEvent(
    [one("file", { file: "预算.xlsx", file_id: "/f-9", url: "https://example.org/f9" })],
    6,
    at,
  ),
  messageEvent(
    [
      one("forward", {
        id: "7000000000000000123",
        content: [messageEvent([one("text", { text: "inside" })], 70, at)],
      }),
    ],
    7,
    at,
  ),
  messageEvent([one("dice", { result: "5" })], 8, at),
];
