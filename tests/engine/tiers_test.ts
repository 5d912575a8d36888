import assert from "node:assert/strict";
import { createEngine } from "../../mod.ts";
import { fileCache } from "../../src/exports/fs.ts";
import { mapCache, tempFolder } from "../storage/support.ts";
import { BLUE, colorOf, RED, solid } from "../support/images.ts";
import { rig, scriptedSource } from "../support/rig.ts";

Deno.test("a result moves through every tier", async () => {
  using folder = tempFolder();
  let etag;
  {
    await using t = rig({ diskCache: fileCache(folder.path) });
    const first = await t.engine.load("a.jpg", { width: 30 });
    assert.deepEqual([first.from, first.contentType, first.width, first.height], [
      "source",
      "image/jpeg",
      30,
      20,
    ]);
    assert.equal(await t.tier(), "active");
    first.release();
    first.release();
    assert.equal(await t.tier(), "memory");
    assert.equal(await t.tier({ width: 15 }), "data");
    assert.deepEqual(t.engine.stats().active, { entries: 0, leases: 0, bytes: 0 });
    etag = first.etag;
  }
  await using t = rig({ diskCache: fileCache(folder.path) });
  const stored = await t.load();
  assert.deepEqual([stored.from, stored.etag, await colorOf(stored)], ["resource", etag, "red"]);
  assert.equal(stored.bytes.buffer.byteLength, stored.bytes.length);
  assert.deepEqual([await t.tier({ width: 12 }), t.source.reads.length], ["data", 0]);
});

for (
  const [strategy, remote, local] of [
    ["all", "resource data", "resource source"],
    ["automatic", "data data", "resource source"],
    ["data", "data data", "data data"],
    ["resource", "resource source", "resource source"],
    ["none", "source source", "source source"],
  ]
) {
  Deno.test(`strategy ${strategy} decides where the same size and a new one come from`, async () => {
    for (const [isLocal, expected] of [[false, remote], [true, local]]) {
      const diskCache = mapCache();
      await using t = rig({ diskCache, strategy, source: scriptedSource({ local: isLocal }) });
      await t.load();
      await t.forgetMemory();
      assert.equal(`${await t.tier()} ${await t.tier({ width: 9 })}`, expected);
      assert.equal(diskCache.calls.length === 0, strategy === "none");
    }
  });
}

Deno.test("skipMemoryCache neither reads nor fills memory", async () => {
  await using t = rig();
  assert.deepEqual(
    [
      await t.tier({ skipMemoryCache: true }),
      await t.tier(),
      await t.tier({ skipMemoryCache: true }),
    ],
    ["source", "source", "source"],
  );
});

Deno.test("onlyFromCache and whereCached never ask the source", async () => {
  await using t = rig({ diskCache: { ...mapCache(), shared: false } });
  const where = (width) => t.engine.whereCached("a.jpg", { width });
  await assert.rejects(t.load({ onlyFromCache: true }), { code: "not_cached" });
  assert.equal(await where(30), undefined);
  await t.engine.preload("a.jpg", { width: 30 });
  assert.equal(t.engine.stats().storage.pendingWrites, 0);
  assert.equal(await where(30), "memory");
  await t.forgetMemory();
  assert.deepEqual([await where(30), await where(9)], ["resource", "data"]);
  assert.equal(t.engine.stats().renders, 1);
  assert.equal(await t.tier({ width: 9, onlyFromCache: true }), "data");
  t.clock.advance(3601);
  await assert.rejects(t.load({ onlyFromCache: true }), { code: "not_cached" });
  assert.equal(t.source.reads.length, 1);
});

Deno.test("a signature or other headers start afresh, and a cacheKey joins two paths", async () => {
  await using t = rig({ diskCache: mapCache() });
  await t.load();
  t.source.body = BLUE;
  assert.equal(await colorOf(await t.load({ signature: "2" })), "blue");
  assert.equal(await t.tier({ headers: { Authorization: "one" } }), "source");
  assert.equal(await t.tier({ headers: { authorization: "two" } }), "source");
  assert.equal(await t.tier({ headers: new Headers({ authorization: "one" }) }), "memory");
  assert.equal(t.source.reads.at(-1).headers.get("authorization"), "two");
  await t.load({ cacheKey: "cat" }, "token-1");
  assert.equal(await t.tier({ cacheKey: "cat" }, "token-2"), "memory");
  await t.engine.purge("token-3", { cacheKey: "cat" });
  assert.equal(await t.tier({ cacheKey: "cat" }, "token-2"), "source");
});

Deno.test("bytes are known by their content, and the caller's array stays the caller's", async () => {
  await using engine = createEngine({ diskCache: mapCache(), strategy: "data" });
  const bytes = RED.slice();
  const loading = engine.load(bytes, { width: 30 });
  bytes.fill(0);
  (await loading).release();
  using again = await engine.load(RED.slice().buffer, { width: 30 });
  using other = await engine.load(RED, { width: 9 });
  using blue = await engine.load(BLUE, { width: 30 });
  assert.deepEqual([again.from, other.from, blue.from], ["memory", "data", "source"]);
  assert.equal(await colorOf(other), "red");
  await assert.rejects(engine.load(42), { code: "bad_request" });
  await assert.rejects(engine.load(RED, { widht: 4 }), /Unknown option "widht"/);
});

Deno.test("an evicted bitmap goes to the pool, and trimMemory empties both", async () => {
  await using t = rig({ diskCache: mapCache() });
  t.source.body = await solid("red", 300, 200);
  const bitmap = await t.engine.loadBitmap("a.jpg", { width: 120 });
  assert.deepEqual([bitmap.data.length, bitmap.data[0] > 250], [120 * 80 * 4, true]);
  t.engine.trimMemory("complete");
  t.source.body = await solid("blue", 300, 200);
  (await t.engine.loadBitmap("b.jpg", { width: 120 })).release();
  assert.ok(bitmap.data[0] > 250, "held pixels are left alone");
  bitmap.release();

  await t.engine.purge("b.jpg");
  const { hits } = t.engine.stats().pool;
  (await t.engine.loadBitmap("c.jpg", { width: 120 })).release();
  assert.ok(t.engine.stats().pool.hits > hits);
  t.engine.trimMemory("moderate");
  assert.equal(t.engine.stats().memory.entries, 1);
  await t.forgetMemory();
  assert.deepEqual([t.engine.stats().memory.bytes, t.engine.stats().pool.bytes], [0, 0]);
  using stored = await t.engine.loadBitmap("a.jpg", { width: 120 });
  assert.deepEqual([stored.from, stored.data[0] > 250], ["resource", true]);
});

Deno.test("a placeholder is cached like a variant", async () => {
  await using t = rig({ diskCache: mapCache() });
  const first = await t.engine.placeholder("a.jpg");
  assert.deepEqual([first.width, first.height], [60, 40]);
  assert.match(first.color, /^#f.0.0.$/);
  await t.forgetMemory();
  assert.deepEqual(await t.engine.placeholder("a.jpg"), first);
  assert.deepEqual([t.engine.stats().loads.resource, t.engine.stats().renders], [1, 1]);
});

Deno.test("a transformation's id is part of the key", async () => {
  await using t = rig();
  const fill = (id, value) => ({
    transformations: [{ id, apply: (bitmap) => (bitmap.data.fill(value), bitmap) }],
  });
  assert.equal(await colorOf(await t.load(fill("white", 255))), "neither");
  assert.deepEqual([await t.tier(fill("white", 255)), await t.tier(fill("2", 255))], [
    "memory",
    "source",
  ]);
  await assert.rejects(t.load(fill("", 0)), { code: "bad_request" });
});

Deno.test("stats and events tell what happened, and a faulty hook fails nothing", async () => {
  await using t = rig();
  const { bytes } = await t.load();
  await t.load();
  await assert.rejects(t.load({ width: 0 }), /Option width \(w\) must be .*: received 0/);
  const stats = t.engine.stats();
  assert.deepEqual([stats.loads.source, stats.loads.memory, stats.errors], [1, 1, {
    bad_request: 1,
  }]);
  assert.deepEqual([stats.bytesDelivered, stats.bytesRead], [2 * bytes.length, RED.length]);
  assert.deepEqual(t.events.map((event) => event.from ?? event.type), [
    "source",
    "memory",
    "error",
  ]);

  const logged = [], realLog = console.error;
  console.error = (_, error) => logged.push(error.message);
  try {
    await using faulty = rig({ onEvent: () => Promise.reject(new Error("hook")) });
    assert.equal(await faulty.tier(), "source");
  } finally {
    console.error = realLog;
  }
  assert.deepEqual(logged, ["hook"]);
});

Deno.test("a bad engine option is named at once", () => {
  for (
    const [options, message] of [
      [{ strategy: "some" }, /strategy/],
      [{ memoryBytes: -1 }, /memoryBytes/],
      [{ limits: { maxByte: 5 } }, /"maxByte": limits takes maxBytes/],
      [{ diskcache: {} }, /Unknown option "diskcache"/],
      [{ timeouts: { loadMs: NaN } }, /timeouts\.loadMs/],
      [{ source: "./photos" }, /folder\(\)/],
      [{ allow: ["https://a.example/?q"] }, /allow/],
    ]
  ) assert.throws(() => createEngine(options), message);
});
