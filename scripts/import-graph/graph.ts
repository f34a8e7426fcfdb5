import { cruise } from "dependency-cruiser";

/** Each file, and what it imports. */
export type Graph = ReadonlyMap<string, readonly string[]>;

/** The imports of the files in these folders of `root`: all of them, and those left at run time. */
export async function readGraphs(root: string, folders: string[]) {
  const options = {
    baseDir: root,
    doNotFollow: { path: "node_modules" },
    skipAnalysisNotInRules: true,
  };
  const { output } = await cruise(
    folders,
    { ...options, tsPreCompilationDeps: true },
    { exportsFields: ["exports"], conditionNames: ["import", "node", "default", "types"] },
  );
  if (typeof output === "string") throw new Error("dependency-cruiser gave no graph.");
  const graphWithout = (...skipped: string[]): Graph =>
    new Map(
      output.modules.map(({ source, dependencies }) => [
        source,
        dependencies
          .filter(({ dependencyTypes }) => !dependencyTypes.some((type) => skipped.includes(type)))
          .map(({ resolved, coreModule }) =>
            coreModule ? `node:${resolved.replace("node:", "")}` : resolved,
          ),
      ]),
    );
  return { all: graphWithout(), runTime: graphWithout("type-only", "type-import") };
}

/** The files that can be reached from `starts` by one import or more. */
export function reachable(graph: Graph, starts: readonly string[]): Set<string> {
  const found = new Set(starts.flatMap((file) => graph.get(file) ?? []));
  for (const file of found) for (const next of graph.get(file) ?? []) found.add(next);
  return found;
}

/** The groups of files in which each leads to every other (strongly connected), largest first. */
export function findCircles(graph: Graph): string[][] {
  const reach = new Map([...graph.keys()].map((file) => [file, reachable(graph, [file])]));
  const groups = [...reach].map(([file, reached]) =>
    [...reached].filter((other) => reach.get(other)?.has(file)).sort(),
  );
  const distinct = new Map(groups.flatMap((group) => (group[0] ? [[group[0], group]] : [])));
  return [...distinct.values()].sort((a, b) => b.length - a.length);
}
