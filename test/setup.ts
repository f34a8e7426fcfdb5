import { afterAll, vi } from "vitest";

// The first copy of undici to load supplies the dispatcher that all copies share, and discord.js
// cannot upload through that of undici 7. This loads Node's own, whichever file runs first.
new Headers();

// A worker runs many files, so what one file replaces must not reach the next. Vitest itself
// restores spies after each file, and keeps `vi.mock` to the file that calls it.
afterAll(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
});
