import type { Logger } from "../base/logger.js";
import { messageOf } from "../error.js";

/** In milliseconds. */
const HEARTBEAT = 5000;
const ABANDONED = 60 * 60_000;
const MARKER = /^\.running-(\d+)-\w+-(.*)$/;

/**
 * The markers of this process's apps. Any other marker with this pid was left by a dead process.
 */
const OWN = new Set<string>();

function isAlive(pid: number, marker: string): boolean {
  if (pid === process.pid) return OWN.has(marker);
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return Object(error).code === "EPERM";
  }
}

/**
 * Creates the state folder, and warns if it is not writable or another running app uses it. Each
 * app keeps an empty marker file there and touches it regularly. The marker is not a lock, so a
 * crash cannot block the next start. Call the returned function when the app stops.
 */
export function useStateDir(folder: string, logger: Logger): () => void {
  const fs = process.getBuiltinModule("node:fs");
  const host = encodeURIComponent(process.getBuiltinModule("node:os").hostname());
  const own = `.running-${process.pid}-${Math.random().toString(36).slice(2)}0-${host}`;
  const touched = new Map<string, number>();
  const warned = new Set<string>();

  const look = (marker: string): void => {
    const [, pid, machine] = MARKER.exec(marker) ?? [];
    if (pid === undefined || marker === own) return;
    const { mtimeMs } = fs.statSync(`${folder}/${marker}`);
    const age = Date.now() - mtimeMs;
    // A pid means nothing on another machine or in another container, so also check for a
    // heartbeat.
    const beats = mtimeMs !== (touched.get(marker) ?? mtimeMs);
    const runsHere = machine === host && age < HEARTBEAT * 3 && isAlive(Number(pid), marker);
    touched.set(marker, mtimeMs);
    if (age > ABANDONED && !beats) fs.rmSync(`${folder}/${marker}`, { force: true });
    if (!(beats || runsHere) || warned.has(marker)) return;
    warned.add(marker);
    logger.warn(
      { stateDir: folder, pid: Number(pid), host: machine },
      `Another process (pid ${pid} on ${machine}) is using the stateDir ${folder}. If both run the same bot, they overwrite each other's files, and events can be lost or handled twice. Give each its own stateDir.`,
    );
  };
  const beat = (): void => {
    try {
      fs.mkdirSync(folder, { recursive: true });
      for (const marker of fs.readdirSync(folder)) quietly(() => look(marker));
      fs.writeFileSync(`${folder}/${own}`, "");
    } catch (err) {
      if (warned.has(own)) return;
      warned.add(own);
      logger.warn(
        { stateDir: folder, err },
        `The stateDir ${folder} cannot be written: ${messageOf(err)}. The bot runs, but a restart forgets what it has handled.`,
      );
    }
  };

  OWN.add(own);
  beat();
  const timer = setInterval(beat, HEARTBEAT).unref();
  const leave = (): void => {
    clearInterval(timer);
    OWN.delete(own);
    quietly(() => fs.rmSync(`${folder}/${own}`, { force: true }));
  };
  return leave;
}

/** Another process may remove its marker at any moment, and one that stays behind does no harm. */
function quietly(step: () => void): void {
  try {
    step();
  } catch {
    // Nothing depends on it.
  }
}
