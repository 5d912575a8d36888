// Caches as version 1 of each adapter left them. Later versions must read these: never edit them.

import assert from "node:assert/strict";
import { fileCache } from "../../storage_adapters/fs/mod.ts";
import { kvCache } from "../../storage_adapters/kv/mod.ts";
import { layeredCache } from "../../storage_adapters/layered/mod.ts";
import { s3Cache } from "../../storage_adapters/s3/mod.ts";
import { startS3 } from "./s3_server.ts";
import { key, mapCache, sample, tempFolder } from "./support.ts";

const A = key("ab", "one");
const text = (value) => new TextEncoder().encode(value);

Deno.test("reads a version 1 folder", async () => {
  using folder = tempFolder();
  const journal = "libcore.io.DiskLruCache\n1\n1\n1\n\nDIRTY ab_one\nCLEAN ab_one 5\n";
  Deno.writeTextFileSync(folder.at("journal"), journal);
  Deno.writeTextFileSync(folder.at("ab_one.0"), "hello");
  const cache = fileCache(folder.path);
  assert.deepEqual(await cache.get(A), text("hello"));
  await cache.close();
});

Deno.test("reads, and evicts from, a version 1 KV database", async () => {
  using kv = await Deno.openKv(":memory:");
  const value = sample(1, 70_000);
  const rows = [
    [["meta", "ab", "one"], { id: "x", size: 70_000, used: 0 }],
    [["head", "ab", "one"], value.subarray(0, 65_536)],
    [["chunk", "x", 1], value.subarray(65_536)],
    [["order", 0, "ab", "one"], 70_000],
    [["chunk", "y", 1], sample(2, 1)],
    [["garbage", 0, "y"], 65_537],
    [["size"], new Deno.KvU64(70_000n)],
    [["written"], new Deno.KvU64(70_000n)],
  ];
  for (const [name, row] of rows) await kv.set(["app", "glissade-v1", ...name], row);
  const cache = kvCache(kv, { prefix: ["app"], maxBytes: 70_000 });
  assert.deepEqual(await cache.get(A), value);
  await cache.put(key("cd", "one"), sample(3));
  const left = await Array.fromAsync(kv.list({ prefix: [] }), ({ key }) => key.slice(2).join());
  assert.deepEqual(left, ["head,cd,one", "meta,cd,one", "order,70000,cd,one", "size", "written"]);
});

Deno.test("reads a version 1 bucket", async () => {
  await using server = await startS3();
  const url = `${server.options.endpoint}/images/app/glissade-v1/ab/one`;
  await (await fetch(url, { method: "PUT", body: "hello" })).bytes();
  assert.deepEqual(await s3Cache({ ...server.options, prefix: "app" }).get(A), text("hello"));
});

Deno.test("reads a version 1 near copy", async () => {
  const epoch = "123e4567-e89b-42d3-a456-426614174000";
  const copy = text(`GLN1${epoch}________hello`);
  new DataView(copy.buffer).setFloat64(40, Date.now(), true);
  const near = mapCache(new Map([["ab/one", copy]]));
  const far = mapCache(new Map([[`${"0".repeat(32)}/zlayered1epocha`, text(epoch)]]));
  assert.deepEqual(await layeredCache(near, far).get(A), text("hello"));
});
