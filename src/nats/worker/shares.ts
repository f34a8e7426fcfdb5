import { digest } from "../ids.js";

/**
 * The partitions that are assigned to one worker. Each worker ranks the partitions by a hash of its
 * id, and the workers take turns to pick their best free one. So the shares differ in size by at
 * most one, and most partitions do not move when a worker joins or leaves.
 */
export function shareOf(worker: string, workers: readonly string[], count: number): Set<number> {
  const pickers = workers.toSorted().map((id) => {
    const ranked = Array.from({ length: count }, (_, at) => ({ at, rank: digest(id, at) }));
    return { id, likes: ranked.sort((a, b) => (a.rank < b.rank ? -1 : 1)).values() };
  });
  const taken = new Set<number>();
  const share = new Set<number>();
  while (taken.size < count && pickers.length > 0) {
    for (const { id, likes: preferences } of pickers) {
      let pick = preferences.next();
      while (!pick.done && taken.has(pick.value.at)) pick = preferences.next();
      if (pick.done) break;
      taken.add(pick.value.at);
      if (id === worker) share.add(pick.value.at);
    }
  }
  return share;
}
