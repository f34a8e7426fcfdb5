import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, resolve } from "node:path";
import { asFields, asString, type Fields } from "../codec/fields.js";

/** This copy of unimessage, whether it runs from source or from its build. */
export interface OwnPackage {
  readonly root: string;
  readonly version: string;
}

function readJson(path: string): Fields {
  return existsSync(path) ? asFields(JSON.parse(readFileSync(path, "utf8"))) : {};
}

export function ownPackage(): OwnPackage {
  const manifest = createRequire(import.meta.url).resolve("unimessage/package.json");
  return { root: dirname(manifest), version: String(readJson(manifest).version) };
}

/**
 * Returns the dependency specifier that installs this same copy: its folder, tarball or git URL, or
 * else its version.
 */
export function installSpec({ root, version }: OwnPackage): string {
  const modules = dirname(root);
  if (basename(modules) !== "node_modules") return `file:${root}`;
  const { packages } = readJson(join(modules, ".package-lock.json"));
  const source = asString(asFields(asFields(packages)["node_modules/unimessage"]).resolved) ?? "";
  if (source.startsWith("file:")) return `file:${resolve(modules, "..", source.slice(5))}`;
  return source.startsWith("git+") ? source : `^${version}`;
}
