#!/usr/bin/env node
import { main } from "./main.js";

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // The reader, such as `head`, closed the pipe early. That is not an error.
  if (error.code === "EPIPE") process.exit();
  console.error(`unimessage: the output cannot be written: ${error.message}`);
  process.exit(1);
});

void main(process.argv.slice(2), process).then((code) => {
  process.exitCode = code;
});
