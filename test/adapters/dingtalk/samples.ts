const ROBOT = "$:LWCP_v1:$robot01";
export const GROUP = "cidTeam+01==";
let count = 0;

/** A user's message in a group, as a webhook's body. */
export function said(msgtype: string, content: unknown, more = {}) {
  return {
    msgId: `msg${++count}==`,
    createAt: 1_790_000_000_000,
    conversationId: GROUP,
    conversationType: "2",
    chatbotUserId: ROBOT,
    robotCode: "dingrobot01",
    senderId: "$:LWCP_v1:$ada01",
    senderStaffId: "0420001",
    senderNick: "Ada",
    msgtype,
    [msgtype === "text" ? "text" : "content"]: typeof content === "string" ? { content } : content,
    ...more,
  };
}

export const direct = { conversationId: "cidDirect01==", conversationType: "1" };
export const addressed = { isInAtList: true, atUsers: [{ dingtalkId: ROBOT }] };

export function frame(type: string, headers: object, data: unknown) {
  const all = { messageId: `frame${++count}`, time: "1790000000123", ...headers };
  return { specVersion: "1.0", type, headers: all, data: JSON.stringify(data) };
}

/** A message of the robot, as a quote names it. */
export const repliedMsg = {
  msgId: "msgOld==",
  msgType: "text",
  senderId: ROBOT,
  content: { text: "周五?" },
};
const richText = [
  { text: "see " },
  { type: "picture", downloadCode: "code+1=" },
  { text: " **here**" },
];
const atUsers = [{ dingtalkId: "$:LWCP_v1:$lin01", staffId: "0420002" }, { dingtalkId: ROBOT }];

export const samples = [
  said("text", " ask <b>now</b> 🎲 ", { ...addressed, atUsers }),
  frame("CALLBACK", { topic: "/v1.0/im/bot/messages/get" }, said("richText", { richText }, direct)),
  said("text", { content: "同意", isReplyMsg: true, repliedMsg }),
  said("picture", { downloadCode: "code+2=" }, direct),
  said("audio", { downloadCode: "code+3=", duration: 2500, recognition: "你好" }, direct),
  said("video", { downloadCode: "code+4=", duration: "5", videoType: "mp4" }, direct),
  said("file", { downloadCode: "code+5=", fileName: "预算.xlsx", fileId: "9" }, direct),
  said("chatRecord", { chatRecord: JSON.stringify([{ senderName: "小林", content: "早" }]) }),
  said("interactiveCard", { biz_custom_action_url: "https://example.com/doc" }),
  said("unknownMsgType", { unknownMsgType: "暂不支持" }),
  frame("EVENT", { topic: "*", eventType: "user_add_org", eventId: "e1" }, { userId: ["0420003"] }),
];
