import { command } from "unimessage";
import { describe, expect, it } from "vitest";

/** The values of a match, or else the first line of the answer. */
function outcome(parser, text) {
  const result = parser.parse(text);
  if (!result.matched) return result.output?.text.split("\n")[0];
  const entered = Object.keys(result.subcommands).map((name) => [name, true]);
  return { ...result.allMatchedArgs, ...result.options, ...Object.fromEntries(entered) };
}

describe("words about the time after a date", () => {
  const wake = command("wake <at:datetime> [why:text]");
  const local = (hour, minute) => new Date(2033, 4, 6, hour, minute);

  it.each([
    ...["8:00-11:30", "08:00–11:30", "20:00-21:00", "22:00-02:00", "8:00 -11:00", "8:00 - 11:00"],
    ...["7:15 下午", "7:15 in the evening", "晚9点", "早7点", "今晚九点", "九点", "8点 半", "晚上"],
    ...["周五 19:00", "(Fri) at 7pm", "Freitag 19:00", "@ 19:00", "noon", "at 7", "7 o'clock"],
    ...["19:15 Asia/Tokyo", "19:15 pst", "7:15 pm ET", "19:15 (CET)", "19:15 北京时间", "19:15 +9"],
  ])("refuses %j", (time) => {
    expect(outcome(wake, `wake 2033-05-06 ${time} gym`)).toMatch(/does not fit <at/);
  });

  it.each([
    ["2033-05-06 7:15 pm, gym", local(19, 15), "gym"],
    ["2033-05-06 7 p.m.! gym", local(19, 0), "gym"],
    ["2033-05-06 19:15， gym", local(19, 15), "gym"],
    ["2033-05-06 19:15 evening walk", local(19, 15), "evening walk"],
    ["2033-05-06 7:15 - amber estate", local(7, 15), "- amber estate"],
    ["2033-05-06 7:15 estate agent", local(7, 15), "estate agent"],
    ["2033-05-06 买一点水果", local(0, 0), "买一点水果"],
    ["2033-05-06 read Mark 4:12", local(0, 0), "read Mark 4:12"],
    ['"2033-05-06" noon talk', local(0, 0), "noon talk"],
    ["2033-05-06T08:00-11:00 gym", new Date("2033-05-06T19:00Z"), "gym"],
    ["2033-05-06 08:00:00-11:00 gym", new Date("2033-05-06T19:00Z"), "gym"],
    ["2033-05-06 14:00 -05:00 gym", new Date("2033-05-06T19:00Z"), "gym"],
  ])("reads %j", (typed, at, why) => {
    expect(outcome(wake, `wake ${typed}`)).toEqual({ at, why });
  });

  it("leaves a word to the argument that is made for it", () => {
    const zoned = command("f <at:datetime> <zone:str>");
    expect(outcome(zoned, "f 2033-05-06 7:15 Asia/Tokyo").zone).toBe("Asia/Tokyo");
    expect(outcome(command("f <at:datetime> [sum:float]"), "f 2033-05-06 12.50").sum).toBe(12.5);
    const span = command("f <from:datetime> <to:datetime>");
    expect(outcome(span, "f 2033-05-05 2033-05-06 7:15").to).toEqual(local(7, 15));
  });
});

describe("a mistyped name beside an argument that takes any word", () => {
  const note = command({
    name: "note",
    args: [
      { name: "words", type: "text", optional: true },
      { name: "n", type: "int", keyword: true, optional: true },
    ],
    options: [{ names: ["--no-act"] }, { names: ["--loud"] }],
    subcommands: [{ name: "show" }, { name: "drop", args: [{ name: "id", type: "int" }] }],
  });
  const clean = command({
    name: "clean",
    args: [{ name: "dir", type: "string", optional: true }],
    options: [{ names: ["trial"] }, { names: ["--no-act"] }],
  });

  it.each(["n＝4", "N=4", "—n=4", "ｎ=4"])("reads the keyword %j", (typed) => {
    expect(outcome(note, `note milk ${typed}`)).toEqual({ words: "milk", n: 4 });
  });

  it.each(["Show", "show。", "show\u200b", "ｓｈｏｗ", "SHOW."])(
    "reads the subcommand %j",
    (typed) => {
      expect(outcome(note, `note ${typed}`)).toEqual({ show: true });
    },
  );

  it.each([
    ["Drop 4", "drop"],
    ["let N=4 here", "n="],
    ["milk — no-act", "--no-act"],
    ["milk -- no-act now", "--no-act"],
    ["milk —no act", "--no-act"],
    ["milk — loud", "--loud"],
    ["牛奶——no-act", "--no-act"],
    ["milk--loud", "--loud"],
    ["milk\u200b--no-act", "--no-act"],
  ])("answers %j with the name", (typed, name) => {
    expect(outcome(note, `note ${typed}`)).toContain(`Did you mean "${name}"?`);
  });

  it.each([
    "Show the photos",
    "Drop the kids off",
    "tickets for the show.",
    "showers",
    "next door — loud music again",
    "next door—loud music again",
    "M=4 and x＝2",
  ])("keeps the prose %j", (words) => {
    expect(outcome(note, `note ${words}`)).toEqual({ words });
  });

  it.each([
    ["Trial", 'Unexpected "Trial". Did you mean "trial"?'],
    ["trial。", { trial: true }],
    ["Trial tmp", { trial: true, dir: "tmp" }],
    ['"Trial"', { dir: "Trial" }],
    ["tmp—no-act", 'Unexpected "tmp—no-act". Did you mean "--no-act"?'],
    ["a--b", { dir: "a--b" }],
  ])("reads %j beside a string", (typed, wanted) => {
    expect(outcome(clean, `clean ${typed}`)).toEqual(wanted);
  });

  it("keeps the white space within a text", () => {
    const words = "one\n\n  two\tthree  四　五";
    expect(outcome(note, `note  ${words} \n`)).toEqual({ words });
    expect(outcome(note, "note a  --loud  b\nc")).toEqual({ words: "a b\nc", loud: true });
  });
});
