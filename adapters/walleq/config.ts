import type { OneBot12Config } from "../onebot12/config.js";

export { config } from "../onebot12/config.js";

/** The settings for connecting to Walle-Q. The keys are those of OneBot 12. */
export type WalleQConfig = OneBot12Config;
