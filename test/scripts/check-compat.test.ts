import { beforeAll, expect, it } from "vitest";
import { findBreaks } from "../../scripts/api-compat/compare.js";

/** A change, the declarations before and after it, and the path that breaks. `$` is made unique. */
const CASES: [name: string, before: string, after: string, path?: string][] = [
  [
    "an optional parameter",
    "function f$(a: string): void;",
    "function f$(a: string, b?: 1): void;",
  ],
  ["a wider parameter", "function f$(a: string): void;", "function f$(a: string | 1): void;"],
  ["a narrower result", "function f$(): string;", 'function f$(): "a";'],
  ["an overload", "function f$(a: 1): 1;", "function f$(a: 2): 2;\nfunction f$(a: 1): 1;"],
  ["a new export", "function f$(): void;", "function f$(): void;\nfunction g$(): void;"],
  ["a removed export", "function f$(): void;", "", "unimessage.f$"],
  ["a required parameter", "function f$(): void;", "function f$(a: 1): void;", "f$(a)"],
  [
    "a parameter that becomes required",
    "function f$(a?: 1): void;",
    "function f$(a: 1): void;",
    "f$(a)",
  ],
  ["a removed parameter", "function f$(a?: 1): void;", "function f$(): void;", "f$(a)"],
  ["a narrower parameter", "function f$(a: 1 | 2): void;", "function f$(a: 1): void;", "f$(a)"],
  ["a wider result", "function f$(): 1;", "function f$(): 1 | undefined;", "f$()"],
  [
    "a narrower constraint",
    "function f$<T extends 1 | 2>(a: T): T;",
    "function f$<T extends 1>(a: T): T;",
    "f$<T>",
  ],
  [
    "a wider generic result",
    "function f$<T>(a: T): T[];",
    "function f$<T>(a: T): T[] | T;",
    "f$()",
  ],
  [
    "a narrower parameter of a method",
    "class C$ { m(a: 1 | 2): void; }",
    "class C$ { m(a: 1): void; }",
    "C$.m(a)",
  ],
  [
    "a method of a class",
    "class C$ { m(a: C$): void; }",
    "class C$ { m(a: C$): void; n(): void; }",
  ],
  [
    "a wider argument of a callback",
    "function f$(on: (a: 1) => void): void;",
    "function f$(on: (a: 1 | 2) => void): void;",
    "f$(on)(a)",
  ],
  [
    "an input that loses a key",
    "function f$(a: Partial<{ x: 1; y: 1 }>): void;",
    "function f$(a: Partial<{ x: 1 }>): void;",
    "f$(a)",
  ],
  [
    "a renamed inner type",
    "type _A$ = 1;\nfunction f$(): _A$;",
    "type _B$ = 1;\nfunction f$(): _B$;",
  ],
  [
    "a renamed inner type that is wider",
    "type _A$ = 1;\nfunction f$(): _A$;",
    "type _B$ = 1 | 2;\nfunction f$(): _B$;",
    "_A$",
  ],
  [
    "an inner type that is written out wider",
    "type _A$ = 1;\nfunction f$(): _A$;",
    "function f$(): 1 | 2;",
    "f$()",
  ],
];

/** The same for a type `T$` that is used as `use` says. */
const USED: [name: string, use: string, before: string, after: string, path?: string][] = [
  ["a wider closed union", "(): T$", "type T$ = 1 | 2;", "type T$ = 1 | 2 | 3;", "T$"],
  ["a wider union of inputs", "(a: T$): void", "type T$ = 1 | 2;", "type T$ = 1 | 2 | 3;"],
  ["a member of an output", "(): T$", "interface T$ { a: 1; }", "interface T$ { a: 1; b: 1; }"],
  [
    "an optional member of an input",
    "(a: T$): void",
    "interface T$ { a: 1; }",
    "interface T$ { a: 1; b?: 1; }",
  ],
  [
    "a required member of an input",
    "(a: T$): void",
    "interface T$ { a: 1; }",
    "interface T$ { a: 1; b(): 1; }",
    "T$.b",
  ],
  [
    "a removed optional member",
    "(a: T$): void",
    "interface T$ { a?: 1; }",
    "interface T$ { }",
    "T$.a",
  ],
  [
    "an output that becomes optional",
    "(): T$",
    "interface T$ { a: 1; }",
    "interface T$ { a?: 1; }",
    "T$.a",
  ],
  [
    "a member that moves to a base",
    "(a: T$): T$",
    "interface T$ { a: 1; }",
    "interface _B$ { a: 1; }\ninterface T$ extends _B$ { }",
  ],
  [
    "a required member behind a generic function",
    "(): Takes<T$>",
    "interface T$ { }",
    "interface T$ { a: 1; }",
    "T$.a",
  ],
];
for (const [name, use, before, after, path] of USED) {
  CASES.push([name, `${before}\nfunction f$${use};`, `${after}\nfunction f$${use};`, path]);
}

const numbered = (text: string, at: number) => text.replaceAll("$", `${at}x`);

/** A report that exports every name but those with a leading underscore. */
function report(side: 1 | 2): string {
  const code = CASES.map((one, at) => numbered(one[side], at)).join("\n");
  const names = new Set(code.match(/(?<=^(function|class|interface|type) )[a-z]\w+/gim));
  const entry = `declare namespace unimessage { export { ${[...names]} } }\nexport { unimessage }`;
  return `\`\`\`ts\ntype Takes<A> = (a: A) => void;\n${code}\n${entry}\n\`\`\`\n`;
}

let paths: string[];
beforeAll(() => {
  paths = findBreaks(report(1), report(2), []).map(({ path }) => path);
});

for (const [at, [name, , , path]] of CASES.entries()) {
  it(`${path ? "refuses" : "allows"} ${name}`, () => {
    const own = paths.filter((found) => found.match(/\d+/)?.[0] === String(at));
    expect(own).toEqual(path ? [numbered(path, at)] : []);
  });
}
