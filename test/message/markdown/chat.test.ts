import { describe, expect, it } from "vitest";
import { Image, Text, UniMessage } from "../../../src/message/index.js";
import { LITERAL_BLOCKS, LITERAL_PHRASES } from "./prose.js";

const { markdown } = UniMessage;
const shown = (source, options) => String(markdown(source, options));
const links = (source) =>
  markdown(source).segments.flatMap(({ styles = [] }) => styles.flatMap(({ url }) => url ?? []));

describe("what only looks like markup", () => {
  it.each([...LITERAL_PHRASES, ...LITERAL_BLOCKS])("stays as written: %j", (source) => {
    expect(markdown(source).segments).toEqual([Text(source)]);
  });
});

describe("emphasis", () => {
  it.each([
    ["**提示：**请先备份。", "<bold>提示：</bold>请先备份。"],
    ["他说**“不行”**就走了", "他说<bold>“不行”</bold>就走了"],
    ['叫做**"缓存"**的东西', '叫做<bold>"缓存"</bold>的东西'],
    ["**卷积网络（CNN）**是一种模型", "<bold>卷积网络（CNN）</bold>是一种模型"],
    ["**卷积网络(CNN)**是一种模型", "<bold>卷积网络(CNN)</bold>是一种模型"],
    [
      "**《活着》**、**《围城》**和**《边城》**",
      "<bold>《活着》</bold>、<bold>《围城》</bold>和<bold>《边城》</bold>",
    ],
    ["运行**`npm ci`**即可", "运行<bold><code>npm ci</code></bold>即可"],
    ["见**[文档](https://a.example)**了解", "见<link><bold>文档</bold></link>了解"],
    ["**步骤：**1. 打开", "<bold>步骤：</bold>1. 打开"],
    ["增长了**30%**以上，约**¥200**元", "增长了<bold>30%</bold>以上，约<bold>¥200</bold>元"],
    ["第**3**章用**Python**写", "第<bold>3</bold>章用<bold>Python</bold>写"],
    [
      "这是*重点*内容，*（可选）*部分",
      "这是<italic>重点</italic>内容，<italic>（可选）</italic>部分",
    ],
    ["这是***“关键”***所在", "这是<bold><italic>“关键”</italic></bold>所在"],
    ["原价~~（99元）~~现价", "原价<strikethrough>（99元）</strikethrough>现价"],
    ["**⚠️注意⚠️**不要删除", "<bold>⚠️注意⚠️</bold>不要删除"],
    ["**优点： **速度快", "<bold>优点： </bold>速度快"],
    [
      "**『吾輩は猫である』**を読む。**注意。**次へ",
      "<bold>『吾輩は猫である』</bold>を読む。<bold>注意。</bold>次へ",
    ],
    [
      '**스크립트(script)**는 **"중요"**합니다',
      '<bold>스크립트(script)</bold>는 <bold>"중요"</bold>합니다',
    ],
    ["**标题****内容**，the *n*th", "<bold>标题内容</bold>，the <italic>n</italic>th"],
    ["**Warning:**this deletes it", "<bold>Warning:</bold>this deletes it"],
    [
      "un**believ**able, __loud__ and _soft_",
      "un<bold>believ</bold>able, <bold>loud</bold> and <italic>soft</italic>",
    ],
    ["**yes**/**no**/**maybe**", "<bold>yes</bold>/<bold>no</bold>/<bold>maybe</bold>"],
    [
      "**/help** and **.env** and **src/**",
      "<bold>/help</bold> and <bold>.env</bold> and <bold>src/</bold>",
    ],
    ["**2*3*4** and **2**10**", "<bold>2*3*4</bold> and <bold>2**10</bold>"],
    ["*so a*b is less*", "<italic>so a*b is less</italic>"],
    ["**match src/**/*.ts here**", "<bold>match src/**/*.ts here</bold>"],
    ["**C:\\Temp\\** is full", "<bold>C:\\Temp\\</bold> is full"],
    [
      "**$5** or **$8**, **$HOME** or **$PATH**",
      "<bold>$5</bold> or <bold>$8</bold>, <bold>$HOME</bold> or <bold>$PATH</bold>",
    ],
    ["$5 is **low**, $9 is *high*", "$5 is <bold>low</bold>, $9 is <italic>high</italic>"],
    ["**$x_1$** and (*n*)", "<bold>$x_1$</bold> and (<italic>n</italic>)"],
    ["**3~5天**，~~7~9天~~", "<bold>3~5天</bold>，<strikethrough>7~9天</strikethrough>"],
    ["\\*plain\\*, snake\\_case, \\[2\\], \\$5", "*plain*, snake_case, [2], $5"],
    ["¯\\\\\\_(ツ)\\_/¯", "¯\\_(ツ)_/¯"],
  ])("reads %j", (source, expected) => {
    expect(shown(source)).toBe(expected);
  });
});

describe("a bare address", () => {
  it.each([
    ["打开https://a.example/x。然后登录", "https://a.example/x"],
    ["（见 https://a.example/x）或问我", "https://a.example/x"],
    ["“https://a.example/x”是首页", "https://a.example/x"],
    ["访问https://a.example/docs查看详情", "https://a.example/docs"],
    ["访问https://a.example/docs,然后登录", "https://a.example/docs"],
    ["去www.example.org看看", "http://www.example.org"],
    ["https://a.example/xをご覧ください", "https://a.example/x"],
    ["https://a.example에서 확인", "https://a.example"],
    ["https://a.example/wiki/C语言，很全", "https://a.example/wiki/C语言"],
    ["https://a.example/s?q=天气&p=2！", "https://a.example/s?q=天气&p=2"],
    ["https://a.example/2024年报告.pdf", "https://a.example/2024年报告.pdf"],
    ["(https://a.example/Go_(game)).", "https://a.example/Go_(game)"],
    [
      "https://a.example/~ada/__init__.py?a=1&copy=2",
      "https://a.example/~ada/__init__.py?a=1&copy=2",
    ],
    ["https://a.example/v/ab_ 👍", "https://a.example/v/ab_"],
    ["http://[::1]:8080/x", "http://[::1]:8080/x"],
  ])("ends where it should in %j", (source, url) => {
    expect([links(source), markdown(source).extractPlainText()]).toEqual([[url], source]);
  });

  it("ends at the markup around it", () => {
    const source = "**https://a.example**是首页 _https://b.example_";
    expect(links(source)).toEqual(["https://a.example", "https://b.example"]);
    expect(markdown(source).extractPlainText()).toBe("https://a.example是首页 https://b.example");
  });
});

describe("blocks", () => {
  it.each([
    ["1. 洗\n- 冷水\n1. 晾\n  - 阴凉处\n1. 叠", "1. 洗\n   • 冷水\n2. 晾\n   • 阴凉处\n3. 叠"],
    ["1. Get\n\n```\nx\n```\n\n1. Run", "1. Get\n\n<pre>x</pre>\n\n2. Run"],
    ["1. a\n\nOr:\n\n1. b", "1. a\n\nOr:\n\n1. b"],
    ["1. a\n2. b\n\n1. c\n2. d", "1. a\n2. b\n1. c\n2. d"],
    ["- 2 eggs\n- 1 lemon", "• 2 eggs\n• 1 lemon"],
    ["- > 5 years\n- less", "• > 5 years\n• less"],
    ["> 2019 was calm\n\n> 1. a", "<quote>2019 was calm</quote>\n\n<quote>1. a</quote>"],
    ["> It says:\n> 5 is enough", "<quote>It says:\n5 is enough</quote>"],
    ["Summary\n---\ntext", "<bold>Summary</bold>\n\ntext"],
    ["就这些。\n---\n下一题", "就这些。\n\n──────────\n\n下一题"],
    ["one<br>two<BR />\nthree<br>\n\n<br>\n\nfour", "one\ntwo\nthree\n\nfour"],
    ["a <!-- b --> c\n\n<!--\nd\n\ne\n--> **f**", "a c\n\n<bold>f</bold>"],
    ["`<!-- a -->` `<br>`", "<code><!-- a --></code> <code><br></code>"],
    [
      "Tea[^1] 茶[^注].\n\n[^1]: A **leaf**\n[^注]: 树叶",
      "Tea[1] 茶[注].\n\n[1] A <bold>leaf</bold>\n[注] 树叶",
    ],
    ["> [!CAUTION]\n> Hot.", "<quote><bold>🛑 Caution</bold>\nHot.</quote>"],
    ["> [!tip] 快捷键", "<quote><bold>💡 Tip</bold> 快捷键</quote>"],
    ["<answer>\n**Yes**\n</answer>", "<answer>\n<bold>Yes</bold>\n</answer>"],
    [
      "<details>\n<summary>More</summary>\n**a**",
      "<details>\n<summary>More</summary>\n<bold>a</bold>",
    ],
    [
      "Said[1][2].\n\n[1]: https://a.example\n[2]: https://b.example",
      "Said<link>[1]</link><link>[2]</link>.",
    ],
    [
      "[1]: https://a.example\n[2]: https://b.example",
      "[1]: <link>https://a.example</link>\n[2]: <link>https://b.example</link>",
    ],
    ["    ls -l\n\n\ntext", "<pre>ls -l</pre>\n\ntext"],
    ["```\n> 5\n\n- 3\n\n$$\n- a\n$$\n```", "<pre>> 5\n\n- 3\n\n$$\n- a\n$$</pre>"],
    ["```print hello", "```print hello"],
    ["```\na\n\n```", "<pre>a\n</pre>"],
    [
      "1. So:\n   $$\n   a\n   - b\n   $$\n2. **End**",
      "1. So:\n   $$\n   a\n   - b\n   $$\n2. <bold>End</bold>",
    ],
    ["> $$\n> a\n> + b\n> $$", "<quote>$$\na\n+ b\n$$</quote>"],
  ])("reads %j", (source, expected) => {
    expect(shown(source)).toBe(expected);
  });

  it("makes links of badges, and still sends a linked photo", () => {
    const badges =
      "[![tests](https://ci.example/o/r/badge.svg)](https://ci.example/o) ![v2](https://img.shields.io/npm/v/x)";
    expect([shown(badges), links(badges)]).toEqual([
      "<link>tests</link> <link>v2</link>",
      ["https://ci.example/o", "https://img.shields.io/npm/v/x"],
    ]);
    expect(
      markdown("[![](https://a.example/badge-holder.jpg)](https://a.example)").has(Image),
    ).toBe(true);
  });
});

describe("a table", () => {
  it.each([
    ["|op|is|\n|-|-|\n|or|`a|b`|", "<pre>op | is\n---+----\nor | a|b</pre>"],
    ["|`a|b`|n|\n|-|-|\n|$|x|$|1|", "<pre>a|b   | n\n------+--\n$|x|$ | 1</pre>"],
    [
      "|a|b|\n|-|-|\n|~~9~~ 7|1|\nSo **7**.",
      "<pre>a       | b\n--------+--\n~~9~~ 7 | 1</pre>\n\nSo <bold>7</bold>.",
    ],
    ["|a|b|c|\n|-|-|\n|1|2|3|", "<pre>a | b | c\n--+---+--\n1 | 2 | 3</pre>"],
    ["|a|b|\n|-|-|\n|1|2 | 3|", "<bold>a: 1</bold>\nb: 2 | 3"],
    ["|日|菜|\n|-|-|\n|一|汤<br>饭|", "<bold>日: 一</bold>\n菜: 汤\n  饭"],
    [
      "|方案|说明|备注|\n|-|-|-|\n|租|前期**不用**花钱，维修也都包含在租金里面了||\n|买|见[表](https://a.example)||",
      "<bold>方案: 租</bold>\n说明: 前期<bold>不用</bold>花钱，维修也都包含在租金里面了\n备注:\n\n<bold>方案: 买</bold>\n说明: 见<link>表</link>",
    ],
  ])("reads %j", (source, expected) => {
    expect(shown(source)).toBe(expected);
  });

  it("is aligned up to 42 columns", () => {
    const table = (width) => markdown(`|a|b|\n|-|-|\n|x|${"y".repeat(width - 4)}|`);
    expect([42, 43].map((width) => table(width).at(Text).styles[0].style)).toEqual(["pre", "bold"]);
  });
});

describe("a model's reasoning", () => {
  it.each([
    [
      "<think>\n- sum\n</think>\n**Six**",
      "<think>\n• sum\n</think>\n\n<bold>Six</bold>",
      "<bold>Six</bold>",
    ],
    [
      "<think>\n```\nx\n</think># Six",
      "<think>\n<pre>x</pre>\n</think>\n\n<bold>Six</bold>",
      "<bold>Six</bold>",
    ],
    ["So <thinking>hm</thinking> six", "So <thinking>hm</thinking> six", "So six"],
    ["hm **\n</think>\n\n六", "hm **\n</think>\n\n六", "六"],
    ["Wait.\n<think>cut off", "Wait.\n\n<think>\ncut off", "Wait."],
  ])("is shown or hidden in %j", (source, visible, hidden) => {
    expect([shown(source), shown(source, { hideThinking: true })]).toEqual([visible, hidden]);
  });

  it.each([
    "The <think> tag opens it.",
    "`<think>` and `</think>`",
    "```\n<think>\na\n</think>\n```",
  ])("is not seen in %j", (source) => {
    expect(markdown(source, { hideThinking: true }).extractPlainText()).toBe(
      source.replace(/\n?```\n?|`/g, ""),
    );
  });
});

describe("options", () => {
  it("strict leaves out the rules for chat", () => {
    expect(shown("1~2~3 4*5*6 **注：**a\n\n[a]: b", { strict: true })).toBe(
      "1<strikethrough>2</strikethrough>3 4<italic>5</italic>6 **注：**a",
    );
    expect(shown("<think>a</think>b", { strict: true, hideThinking: true })).toBe("b");
  });

  it("are refused if they are not booleans", () => {
    expect(() => markdown("a", { hideThinking: "yes" })).toThrow(
      /hideThinking must be true or false/,
    );
  });

  it("are not confused with the index that map passes", () => {
    expect(["*a*", "b"].map(markdown).map(String)).toEqual(["<italic>a</italic>", "b"]);
  });
});
