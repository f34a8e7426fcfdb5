import { afterAll, vi } from "vitest";

// A worker runs many files, so what one file replaces must not reach the next. Vitest itself
// restores spies after each file, and keeps `vi.mock` to the file that calls it.
afterAll(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
});
