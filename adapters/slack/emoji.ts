/** Common emoji, each followed by its name in Slack. The list is our own selection. */
const COMMON = `👍 +1 👎 -1 👌 ok_hand 👏 clap 🙌 raised_hands 🙏 pray 👋 wave 💪 muscle 🤝 handshake
  ✌️ v 🤞 crossed_fingers ✋ hand ☝️ point_up 👆 point_up_2 👇 point_down 👈 point_left 👉 point_right
  👀 eyes 🧠 brain 🫡 saluting_face 🤷 shrug 🤦 face_palm 😀 grinning 😃 smiley 😄 smile 😁 grin
  😆 laughing 😅 sweat_smile 😂 joy 🤣 rolling_on_the_floor_laughing 🙂 slightly_smiling_face
  🙃 upside_down_face 😉 wink 😊 blush 😇 innocent 😍 heart_eyes 🥰 smiling_face_with_3_hearts
  🤩 star-struck 😘 kissing_heart 😋 yum 😛 stuck_out_tongue 🤗 hugging_face 🤔 thinking_face
  😐 neutral_face 😏 smirk 🙄 face_with_rolling_eyes 😬 grimacing 😴 sleeping 🤯 exploding_head
  🥳 partying_face 😎 sunglasses 🤓 nerd_face 😕 confused 😮 open_mouth 😳 flushed 🥺 pleading_face
  😢 cry 😭 sob 😱 scream 😞 disappointed 😡 rage 😠 angry 💀 skull 💩 hankey 👻 ghost 🤖 robot_face
  🙈 see_no_evil ❤️ heart 🧡 orange_heart 💛 yellow_heart 💚 green_heart 💙 blue_heart
  💜 purple_heart 🖤 black_heart 💔 broken_heart 💯 100 💥 boom 💬 speech_balloon 💤 zzz 🔥 fire
  ✨ sparkles ⭐ star 🌟 star2 ⚡ zap ☀️ sunny 🌈 rainbow 🎉 tada 🎊 confetti_ball 🎁 gift 🎂 birthday
  🏆 trophy 🎯 dart 🎲 game_die 🚀 rocket 🚢 ship 🚨 rotating_light 🚧 construction 🛑 octagonal_sign
  ⌛ hourglass ⏳ hourglass_flowing_sand ⏰ alarm_clock 🔔 bell 💡 bulb 📝 memo 📌 pushpin 📎 paperclip
  🔗 link 🔒 lock 🔑 key 🔧 wrench ⚙️ gear 🔍 mag 🗑️ wastebasket 📦 package 🐛 bug 🐱 cat 🐶 dog
  ☕ coffee 🍕 pizza 🍺 beer 🍻 beers ✅ white_check_mark ✔️ heavy_check_mark ☑️ ballot_box_with_check
  ❌ x ⭕ o ❓ question ❗ exclamation ⚠️ warning ⛔ no_entry 🚫 no_entry_sign ➕ heavy_plus_sign
  ➖ heavy_minus_sign 🆗 ok 🆕 new 🔄 arrows_counterclockwise ⬆️ arrow_up ⬇️ arrow_down ⬅️ arrow_left
  ➡️ arrow_right 🔴 red_circle 🟡 large_yellow_circle 🟢 large_green_circle 🔵 large_blue_circle
  0️⃣ zero 1️⃣ one 2️⃣ two 3️⃣ three 4️⃣ four 5️⃣ five 6️⃣ six 7️⃣ seven 8️⃣ eight 9️⃣ nine 🔟 keycap_ten`;

const TONES = [..."🏻🏼🏽🏾🏿"];
/** Slack counts skin tones from 2. */
const FIRST_TONE = 2;

const NAMES = new Map<string, string>();
const CHARACTERS = new Map<string, string>();
for (const [, emoji = "", name = ""] of COMMON.matchAll(/(\S+) (\S+)/g)) {
  NAMES.set(emoji.replace("\ufe0f", ""), name);
  CHARACTERS.set(name, emoji);
}

/** An emoji's name, with an optional skin tone. Custom emoji can have names in any script. */
export const SHORTCODE = /^[\p{L}\p{N}_+'-]{1,100}(?:::skin-tone-[2-6])?$/u;

/** Slack's name for a common Unicode emoji. */
export function shortcodeOf(emoji: string): string | undefined {
  const tone = TONES.findIndex((one) => emoji.endsWith(one));
  const name = NAMES.get(emoji.replace(TONES[tone] ?? "", "").replace("\ufe0f", ""));
  return name && tone >= 0 ? `${name}::skin-tone-${tone + FIRST_TONE}` : name;
}

/** The Unicode emoji for a common name. */
export function characterOf(shortcode: string): string | undefined {
  const [name = "", tone] = shortcode.split("::skin-tone-");
  const emoji = CHARACTERS.get(name);
  const modifier = TONES[Number(tone) - FIRST_TONE];
  return emoji && modifier ? emoji.replace("\ufe0f", "") + modifier : emoji;
}
