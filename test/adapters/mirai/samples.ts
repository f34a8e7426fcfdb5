import { GROUP, member, messageEvent, SELF, USER } from "../../emulators/mirai/mirai.js";

export const IMAGE_ID = "{9C1D0000-1111-2222-3333-444455556666}.png";
const plain = (text) => ({ type: "Plain", text });
const image = { imageId: IMAGE_ID, url: "https://example.org/9c1d.png", path: null, base64: null };

/** Rich mirai events. */
export const samples = [
  messageEvent(
    [
      { type: "Quote", id: -31, senderId: SELF, groupId: GROUP, origin: [plain("earlier")] },
      { type: "At", target: SELF, display: "" },
      plain(" 早上好 *look* [mirai:atall] "),
      { type: "Face", faceId: 76, name: "赞", isSuperFace: false },
      { type: "Image", ...image, width: 64, height: 48, size: 512, isEmoji: false },
    ],
    1,
  ),
  messageEvent([{ type: "AtAll", target: 0 }, plain(" tea & cake")], 2),
  messageEvent([{ type: "App", content: '{"app":"org.example","prompt":"Menu"}' }], 3),
  messageEvent([{ type: "Voice", voiceId: "77.amr", url: "https://example.org/77", length: 3 }], 4),
  messageEvent(
    [
      {
        type: "ShortVideo",
        videoId: "v-88",
        fileMd5: "00112233445566778899aabbccddeeff",
        fileSize: 900,
        fileFormat: "mp4",
        filename: "kettle",
        videoUrl: "https://example.org/88.mp4",
      },
    ],
    5,
  ),
  messageEvent([{ type: "File", id: "/f-9", name: "预算.xlsx", size: 10 }], 6),
  messageEvent(
    [
      {
        type: "Forward",
        nodeList: [
          {
            senderId: USER,
            senderName: "Ada",
            time: 1_769_000_000,
            messageChain: [plain("inside")],
          },
        ],
      },
    ],
    7,
  ),
  messageEvent([{ type: "Dice", value: 5 }], 8, { type: "TempMessage", sender: member }),
  messageEvent([{ type: "FlashImage", ...image }], 9, {
    type: "FriendMessage",
    sender: { id: USER, nickname: "Ada", remark: "" },
  }),
  messageEvent([{ type: "MarketFace", id: 207_012, name: "[好耶]" }], 10),
];
