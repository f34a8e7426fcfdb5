const lines = (text: string): string[] => text.trim().split("\n");

/** Phrases with no markup in them. They can stand anywhere in a sentence. */
export const LITERAL_PHRASES = [
  ...lines(String.raw`
2~4 weeks or 6~8 weeks
~10 ms to ~20 ms
早上8~9点，晚上6~7点
周一~周五，九点~六点
10時~12時と14時~16時
3~4일 또는 5~6일
好呀~~明天见啦~~
谢谢~再见~
~/src and ~/bin
6*7*8 = 336
w*h*d
width*height*depth
a*b + c*d
(a+b)*(c+d)*(e+f)
3 * 4 * 5
2**8 and 2**16
x**2 + y**2
a**b**c
10cm*20cm*5cm
长*宽*高
总价=单价*数量*折扣
3个*5元*2天
A*算法和B*树
王*明、李*华
张**、李**
139****0001和137****0002
密码：****，卡号：****
f**k and s**t
4* and 5* hotels
COUNT(*) and SUM(*)
f(*args, **kwargs)
(char *a, char* b)
*.ts and *.tsx
*.png,*.jpg
*.test.*
src/**/*.js and lib/**/*.js
**/dist/**
logs/* or tmp/*
test_*.py and *_test.go
/* note */
*/5 * * * *
^a.*b.*$
[a-z]*[0-9]*
\d+\.\d+
[^0-9] or [^abc]
snake_case_name and MAX_RETRY_COUNT
__init__.py and __main__.py
__name__ == "__main__"
obj.__custom__ and __hook__()
__FILE__ and __proto__
_config.yml and _data/a.json
报告_最终_版.docx
姓名：____，年龄：____。
C:\Users\ada\*
C:\Program Files\*.dll
D:\_old\.git\#1
\\nas\photos\_raw
%APPDATA%\.cache
..\..\bin
{"a":"say \"hi\""}
$x_1 + x_2$
$p*q*r$
$ a_{i} * b_{j}* c $
$$\sum_{i=1}^{n} a_i \{b\}_i$$
\(y\) and \(a_1*b_1*c\)
\[ E = mc^2 \]
设$f(x)*g(x)*h$为
$3 and $4
List<T> and Map<K, V>
Vec<std::string>
<key:value>
a < b > c
the <br> tag
handlers[name](event)
grid[0][1]
[图片](已过期)
AT&T, R&D; &c. &nope;
a || b || c
(^_^) hi (^_^)
-_- ok -_-
(*^▽^*)
o(*￣︶￣*)o
(*´∀｀*)
_(:з」∠)_
¯\_(ツ)_/¯
\(^o^)/
m(_ _)m
T_T and o_O
╮(╯_╰)╭ ╮(╯_╰)╭
→_→ ←_←
*^_^*
5%*2*3
*@a.com,*@b.com
\\nas
example\.com
尾号****0003
+1
#1 fan
C# and F#
`),
  "It`s Ada`s turn",
  "(´･ω･`) and (´･ω･`)",
];

/** Whole blocks with no markup in them. */
export const LITERAL_BLOCKS = [
  "1969. A year to remember\n1989. Another",
  "2024. 3. 15. 회의",
  "3. Bronze\n2. Silver\n1. Gold",
  "1) one\n2) two",
  "42.",
  "> 7",
  ">= 18岁",
  ">_< sorry",
  ">>> print(1)\n1",
  "- 4 degrees outside",
  "+ 20 points",
  "12\n- 5\n= 7",
  "+ cheap\n+ light\n- slow",
  "-",
  "# of seats: 4",
  "x + 1\n=\ny",
  "Thanks\n--\nAda",
  "That is all.\n=====",
  "~~~好开心~~~",
  "[阿强]: 吃了吗？\n[阿珍]: 吃了。",
  "[WARN]: retrying\n[WARN] again",
  "[GET]: /users\n[POST]: /users",
  "<!-- never closed",
  "make \\\nall",
  "Open C:\\Temp\\\nand look",
  "So:\n$$\na_1 * b\n- c_1 * d\n=\n  e \\\\\n\n+ f\n$$",
  "\\[\n1. x\n---\n\\]",
  "\\begin{align}\na &= b \\\\\n- c &= d\n\\end{align}",
];
