// Writes to a file cache until it is killed, and prints each step once that has completed.

import { writeSync } from "node:fs";
import process from "node:process";
import { sample } from "../../storage_adapters/conformance/expect.ts";
import { fileCache } from "../../storage_adapters/fs/mod.ts";

const [directory, from] = process.argv.slice(2);
const cache = fileCache(directory);
const say = (line: string) => writeSync(1, `${line}\n`);
const stopAt = Date.now() + 20_000;
try {
  for (let n = Number(from); Date.now() < stopAt; n++) {
    const source = n.toString(16).padStart(32, "0");
    await Promise.all([
      cache.put({ source, name: "a" }, sample(n, 5000)),
      cache.put({ source, name: "b" }, sample(n, 300)),
      cache.put({ source: "hot", name: "a" }, new Uint8Array(400_000).fill(n)),
    ]);
    if (n % 2) await cache.deleteSource(source);
    say(`${n}`);
    await new Promise((resolve) => setTimeout(resolve, n % 8 ? 0 : 5));
  }
} catch (error) {
  say((error as Error).message);
}
