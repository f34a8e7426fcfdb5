import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const root = fileURLToPath(new URL(".", import.meta.url));

export default defineConfig({
  resolve: {
    // Examples and tests import the package by name, and get the source.
    alias: [
      { find: /^unimessage$/, replacement: `${root}src/index.ts` },
      {
        find: /^unimessage\/(adapter|language|nats|playground|testing)$/,
        replacement: `${root}src/$1/index.ts`,
      },
      { find: /^unimessage\/(\w+)\/codec$/, replacement: `${root}adapters/$1/codec.ts` },
      { find: /^unimessage\/(\w+)$/, replacement: `${root}adapters/$1/index.ts` },
    ],
  },
  test: {
    // More workers than cores, because many tests wait for a timer or a socket.
    maxWorkers: Math.min(availableParallelism() + 2, 12),
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 10 } },
    // Keeps the compiled source between runs. `npx vitest --clearCache` removes it.
    experimental: { fsModuleCache: true },
    coverage: {
      include: ["src/**/*.ts", "adapters/**/*.ts"],
      reporter: ["text-summary", "html"],
    },
    projects: [
      {
        extends: true,
        test: {
          name: "node",
          include: ["test/**/*.test.ts", "templates/*/test/*.test.ts"],
          exclude: ["test/system/**"],
          // A worker loads and optimizes each module once, for all the files that it runs.
          isolate: false,
          setupFiles: ["test/setup.ts"],
        },
      },
      {
        extends: true,
        test: { name: "system", include: ["test/system/**/*.test.ts"], fileParallelism: false },
      },
    ],
  },
});
