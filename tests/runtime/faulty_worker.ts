// A worker thread that does what the first byte of its source says.

import process from "node:process";
import { parentPort, threadId } from "node:worker_threads";

parentPort.on("message", ({ source }) => {
  const [order] = new Uint8Array(source);
  if (order === 1) throw new Error("crash");
  if (order === 2) process.exit(3);
  while (order === 3) continue;
  parentPort.postMessage([{
    buffer: source,
    contentType: "",
    width: threadId,
    height: 0,
  }]);
});
