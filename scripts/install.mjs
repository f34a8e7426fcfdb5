// Lets `npm start` and `npm test` work in a fresh clone. It is plain JavaScript, as nothing that
// could run TypeScript is installed yet.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");
const read = (path) => JSON.parse(readFileSync(join(root, path), "utf8"));

const { packages } = read("package-lock.json");

/** package.json may give a range, so the lockfile says which version is wanted. */
function isInstalled(name) {
  const folder = `node_modules/${name}`;
  const manifest = `${folder}/package.json`;
  if (!existsSync(join(root, manifest))) return false;
  const [found, wanted] = [read(manifest), packages[folder]];
  return found.version.replace(/^v/, "") === wanted?.version.replace(/^v/, "");
}

const { dependencies, devDependencies } = read("package.json");
// npm writes its own record last, so an install that was interrupted has none.
const finished = existsSync(join(root, "node_modules/.package-lock.json"));

if (!finished || !Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  console.error("Installing dependencies…");
  // Without scripts, `prepare` does not build: the bot and the tests run from source.
  const flags = "--no-save --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error";
  // Standard input and output belong to the program that runs next.
  const { status } = spawnSync(`npm install ${flags}`, {
    cwd: root,
    shell: true,
    stdio: ["ignore", "ignore", "inherit"],
  });
  if (status !== 0) {
    console.error("The install failed. Mend what npm reports above, and try again.");
    process.exit(1);
  }
}
