/**
 * The input and output of the chat: a terminal or a pipe. Callers must pass text that is safe to
 * print.
 */
export interface Screen {
  /** Calls `take` for each line of input, and resolves when the input ends. */
  read(take: (line: string) => Promise<void>): Promise<void>;
  print(id: string, text: string): void;
  /** Shows a message's new content: in its place where that is possible, else marked as edited. */
  replace(id: string, text: string): void;
  /** Erases a message. Returns `false` if that is no longer possible. */
  erase(id: string): boolean;
  /** Stops reading. Printing still works. */
  close(): void;
}
