// The file cache at 10,000 and at 100,000 entries. In each group the two rows should be alike.

import { fileCache } from "../storage_adapters/fs/mod.ts";

const context = { reportError: console.error, reportEvictions: () => {} };
const small = new Uint8Array(200);
const image = new Uint8Array(25_000);
const root = Deno.makeTempDirSync({ prefix: "glissade-" });
addEventListener("unload", () => Deno.removeSync(root, { recursive: true }));

/** Keys like the engine's, with each entry in a source of its own: the worst case for the index. */
function keyOf(n: number): { source: string; name: string } {
  return { source: n.toString(16).padStart(32, "0"), name: n.toString(16).padStart(64, "0") };
}

/** Writes the files directly, with the two records that a put leaves for each. */
function fill(directory: string, count: number): void {
  Deno.mkdirSync(directory);
  let journal = "libcore.io.DiskLruCache\n1\n1\n1\n\n";
  for (let n = 0; n < count; n++) {
    const key = Object.values(keyOf(n)).join("_");
    Deno.writeFileSync(`${directory}/${key}.0`, small);
    // One record short of a compaction, which is the longest that a journal gets.
    journal += `${n > 0 ? `DIRTY ${key}\n` : ""}CLEAN ${key} ${small.length}\n`;
  }
  Deno.writeTextFileSync(`${directory}/journal`, journal);
}

for (const count of [10_000, 100_000]) {
  const directory = `${root}/${count}`;
  const name = `${count.toLocaleString("en")} entries`;
  const baseline = count === 10_000;
  const cache = fileCache(directory, { maxBytes: count * small.length });
  fill(directory, count);
  let next = count;

  Deno.bench(name, { group: "open", baseline, n: 3, warmup: 0 }, async (b) => {
    b.start();
    await cache.open!(context);
    b.end();
    await cache.close!();
  });

  let reads = 0;
  Deno.bench(name, { group: "get, in a scattered order", baseline }, async () => {
    if (reads === 0) {
      await cache.open!(context);
      // The first call is a warm-up. It waits out the listing that follows an opening.
      await new Promise((resolve) => setTimeout(resolve, count / 50));
    }
    if (!await cache.get(keyOf(reads++ * 7919 % count))) throw new Error("Expected a hit");
  });

  Deno.bench(name, { group: "put, evicting the oldest", baseline }, async () => {
    await cache.put(keyOf(next++), small);
  });

  Deno.bench(name, { group: "deleteSource", baseline }, async (b) => {
    const key = keyOf(next++);
    await cache.put(key, small);
    b.start();
    await cache.deleteSource(key.source);
    b.end();
  });
}

const hot = fileCache(`${root}/hot`);
const hotKey = keyOf(0);
await hot.put(hotKey, image);
Deno.bench("fileCache", { group: "get of 25 KB" }, async () => void await hot.get(hotKey));
const hotFile = `${root}/hot/${Object.values(hotKey).join("_")}.0`;
Deno.bench("Deno.readFileSync", { group: "get of 25 KB", baseline: true }, () => {
  Deno.readFileSync(hotFile);
});
