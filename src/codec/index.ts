export { nativeSegment } from "../message/native.js";
export { styledText } from "../message/style.js";
export type { Capabilities, Support } from "./capabilities.js";
export { addCard, withCardContent } from "./card-content.js";
export {
  type Codec,
  defineCodec,
  importedMessage,
  type ParseHint,
  withOrigin,
} from "./codec.js";
export { codeFence, emphasisMark, linkMark } from "./emphasis.js";
export { type EntityText, fromEntities, type SegmentRange, toEntities } from "./entities.js";
export type {
  ActionEvent,
  BaseEvent,
  Chat,
  Event,
  MessageEvent,
  PlainEvent,
  User,
} from "./event.js";
export type { Draft, ExportRules } from "./export-rules.js";
export { parseJson, tryParseJson } from "./json.js";
export { clip, type Limit, lengthIn } from "./limit.js";
export {
  type Dialect,
  type Mark,
  renderMarkup,
  type Surroundings,
} from "./markup.js";
export { type MarkRule, markupParser, type TokenRule } from "./markup-parser.js";
export { mediaName } from "./media.js";
export { isOtherFormat } from "./media-format.js";
export { quoteFirst } from "./quote-first.js";
export {
  asFields,
  asId,
  asList,
  asNumber,
  asString,
  asWebUrl,
  defined,
  type Fields,
  isFields,
  required,
} from "./read.js";
export { describeSegment } from "./stand-in.js";
export {
  type StyleNode,
  type StyleRun,
  styleRuns,
  styleTree,
} from "./style-tree.js";
export { refuseTypedNative } from "./typed-native.js";
export { isPublicUrl } from "./url.js";
