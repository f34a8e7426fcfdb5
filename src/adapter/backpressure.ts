import type { BotRuntime } from "../bot/runtime.js";
import type { Socket, SocketListener } from "../driver/socket/socket.js";
import { UniMessageError } from "../error.js";

/** A socket stays open for answers during a stop. The receiver reports the events that it refuses. */
function unlessStopped(error: unknown): void {
  if (!(error instanceof UniMessageError && error.code === "stopped")) throw error;
}

/**
 * Opens a socket's listener so that reading pauses while the handlers are behind. Answers to the
 * bot's calls may share the socket, and the handlers need those to catch up, so it is not paused
 * while the listener awaits one, and a send makes it read again.
 */
export function throttled(
  socket: Socket,
  { pendingWork, traffic }: Pick<BotRuntime, "pendingWork" | "traffic">,
  { signal: halted, closed }: { readonly signal: AbortSignal; readonly closed: AbortSignal },
  open: (socket: Socket) => SocketListener,
): SocketListener {
  let paused = false;
  let watching = false;
  const resume = (): void => {
    if (paused) socket.resume();
    paused = false;
  };
  const listener = open({
    send(data) {
      resume();
      traffic.calls++;
      socket.send(data);
    },
    close: (code, reason) => socket.close(code, reason),
    drop: (reason) => socket.drop(reason),
    pause: () => socket.pause(),
    resume: () => socket.resume(),
    heartbeat: (options) => socket.heartbeat(options),
    get open() {
      return socket.open;
    },
  });
  const pause = async (): Promise<void> => {
    paused = true;
    socket.pause();
    if (watching) return;
    watching = true;
    await pendingWork.room(closed);
    watching = false;
    resume();
  };
  return {
    message(data) {
      const result = listener.message(data);
      if (pendingWork.congested && !paused && !listener.awaitsAnswer?.()) void pause();
      return halted.aborted && result instanceof Promise ? result.catch(unlessStopped) : result;
    },
    close: (code, reason) => listener.close?.(code, reason),
  };
}
