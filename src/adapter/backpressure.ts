import type { BotRuntime } from "../bot/runtime.js";
import type { Socket, SocketListener } from "../driver/socket/socket.js";
import { UniMessageError } from "../error.js";

/**
 * Ignores `"stopped"` errors. During a stop the socket stays open for responses, and
 * `EventReceiver` already logs each event that it refuses.
 */
function unlessStopped(error: unknown): void {
  if (!(error instanceof UniMessageError && error.code === "stopped")) throw error;
}

/**
 * Applies backpressure to a socket: reading pauses while too many events are pending.
 *
 * Responses to the bot's calls may arrive on the same socket, and handlers need them to finish. So
 * reading does not pause while a call awaits its response, and any send resumes it.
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
