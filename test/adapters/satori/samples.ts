import { messageEvent } from "../../emulators/satori/satori.js";

/** Rich Satori events. */
export const samples = [
  '<quote id="m0"><user id="u9" name="Al"/>earlier <b>words</b></quote><at id="u2" name="Mei"/> 早上好 <b>bold <i>both</i></b><br/><a href="https://example.org/?a=1&amp;b=2">docs</a> <emoji id="76" name="赞"/><img src="https://example.org/a.png" width="64" height="48"/>',
  '<at type="all"/> <at role="r1" name="Mods"/> <sharp id="c2" name="general"/> &lt;at id=&quot;1&quot;/&gt; *tea* &amp;amp; <spl>cake</spl> <code>a&lt;b</code>',
  '<audio src="https://example.org/b.amr" duration="3"/>',
  '<video src="https://example.org/c.mp4" poster="https://example.org/c.png"/>',
  '<file src="internal:discord/9007199254740999/files/9" title="预算.xlsx"/>',
  '<message forward><message><author id="u2" name="Mei"/>inside</message><message id="m3"/></message>',
  'Pick<button-group><button id="y" theme="primary">Yes</button></button-group><button-group><button type="link" href="https://example.org/">Site</button></button-group>',
  '<kook:card size="lg" no-border><kook:countdown end-time="5"/></kook:card>',
].map((content, at) => messageEvent(content, at + 1));
