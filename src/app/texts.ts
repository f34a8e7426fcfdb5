import type { Locale } from "../command/define/definition.js";

const en = {
  enter: (hint: string): string => `Please enter ${hint}`,
  words: {
    tab: (word: string): string => `${word} moves on`,
    enter: (word: string): string => `${word} accepts`,
    exit: (word: string): string => `${word} cancels`,
  },
  cancelled: "Cancelled.",
  yes: "Yes",
  no: "No",
  commands: "Commands:",
  helpDescription: "Lists the commands, or explains one",
};

const zh: typeof en = {
  enter: (hint) => `请输入 ${hint}`,
  words: {
    tab: (word) => `${word} 切换`,
    enter: (word) => `${word} 确认`,
    exit: (word) => `${word} 取消`,
  },
  cancelled: "已取消。",
  yes: "是",
  no: "否",
  commands: "命令：",
  helpDescription: "列出所有命令，或查看某个命令的帮助",
};

/** The texts that the app itself sends to users, in one language. */
export function appTexts(locale: Locale | undefined): typeof en {
  return locale === "zh" ? zh : en;
}
