// Rewrites a few keys in a Deno KV file while reading them, and fails if a value is not whole.

import assert from "node:assert/strict";
import { kvCache } from "../../storage_adapters/kv/mod.ts";

const [path, who] = Deno.args;
const cache = kvCache(() => Deno.openKv(path), { maxBytes: 2_500_000 });
await cache.open({ reportError: assert.fail, reportEvictions: () => {} });
const valueOf = (mark: number) =>
  new Uint8Array([500, 70_000, 900_000][mark % 3] + mark).fill(mark);
const key = (n: number) => ({ source: `s${n % 2}`, name: `n${n % 4}` });

// Both go on until each has read the other's writes, so the two are sure to overlap.
const seen = (name: string) => ({ source: "seen", name });
let foreign = 0;
for (let n = 0; n < 2000; n++) {
  const mark = n % 120 * 2 + Number(who);
  const [, found] = await Promise.all([cache.put(key(n), valueOf(mark)), cache.get(key(n + 1))]);
  if (found) assert.deepEqual(found, valueOf(found[0]));
  if (found && found[0] % 2 !== Number(who)) foreign++;
  if (n % 23 === 22) await cache.deleteSource("s0");
  if (n < 40 || foreign < 3) continue;
  await cache.put(seen(who), valueOf(0));
  if (await cache.get(seen(`${1 - Number(who)}`))) break;
}
await cache.close();
console.log(foreign);
