import assert from "node:assert/strict";
import { kvCache } from "../../storage_adapters/kv/mod.ts";
import { mapCache } from "../storage/support.ts";
import { BLUE, colorOf } from "../support/images.ts";
import { manualClock, rig, scriptedSource, until } from "../support/rig.ts";

const VARIANTS = [{}, { format: "png" }, { signature: "2" }, { headers: { a: "b" } }];

/** A cache whose puts land only when the test says so. */
function slowPuts(cache) {
  const { put } = cache, gate = Promise.withResolvers<void>();
  const slow = { ...cache, started: 0, land: gate.resolve };
  slow.put = (...args) => (slow.started++, gate.promise.then(() => put(...args)));
  return slow;
}

Deno.test("a purge removes every variant of one source from every tier, and clear all", async () => {
  await using t = rig({ diskCache: mapCache() });
  for (const variant of VARIANTS) await t.load(variant);
  await t.load({}, "a.jpg2");
  using held = await t.engine.load("a.jpg", { width: 30 });
  await t.idle();
  t.source.body = BLUE;
  await t.engine.purge("/a.jpg");
  for (const variant of VARIANTS) assert.equal(await colorOf(await t.load(variant)), "blue");
  assert.deepEqual([await colorOf(held), await t.tier({}, "a.jpg2")], ["red", "memory"]);
  await t.engine.clear();
  assert.deepEqual([await t.tier(), await t.tier({}, "a.jpg2")], ["source", "source"]);
});

Deno.test("a purge forgets a 404", async () => {
  await using t = rig();
  t.source.status = 404;
  await assert.rejects(t.load(), { code: "not_found" });
  t.source.status = 200;
  await t.engine.purge("a.jpg");
  assert.equal(await t.tier(), "source");
});

for (const purge of [(engine) => engine.purge("a.jpg"), (engine) => engine.clear()]) {
  Deno.test(`a download under way cannot undo ${purge}`, async () => {
    await using t = rig({ diskCache: mapCache() });
    t.source.pause();
    const old = t.load();
    await until(() => t.source.reads.length === 1);
    t.source.body = BLUE;
    await purge(t.engine);
    const fresh = t.load({ width: 9 });
    await until(() => t.source.reads.length === 2);
    t.source.resume();
    assert.deepEqual([await colorOf(await old), await colorOf(await fresh)], ["red", "blue"]);
    assert.equal(await colorOf(await t.load()), "blue");
    await t.forgetMemory();
    assert.equal(await colorOf(await t.load()), "blue");
  });

  Deno.test(`a write under way cannot undo ${purge}`, async () => {
    const diskCache = slowPuts({ ...mapCache(), shared: false });
    await using t = rig({ diskCache });
    await t.load();
    await until(() => diskCache.started === 2);
    const purged = purge(t.engine);
    diskCache.land();
    await purged;
    assert.equal(diskCache.map.size, 0);
  });
}

Deno.test("a purge that the store fails says so, and the old image stays hidden", async () => {
  const diskCache = mapCache();
  await using t = rig({ diskCache });
  await Promise.all([t.load(), t.load({ width: 9 })]);
  await t.idle();
  diskCache.fault = "fail";
  await assert.rejects(t.engine.purge("a.jpg"), { code: "storage_failed" });
  diskCache.fault = undefined;
  t.source.body = BLUE;
  assert.equal(await colorOf(await t.load()), "blue");
  await t.idle();
  await using restarted = rig({ diskCache, source: t.source });
  assert.equal(await colorOf(await restarted.load({ width: 9 })), "blue");
});

Deno.test("instances on one Deno KV share variants, and see each other's purges in time", async () => {
  using kv = await Deno.openKv(":memory:");
  const shared = { clock: manualClock(), source: scriptedSource() };
  await using a = rig({ ...shared, diskCache: kvCache(kv) });
  await using b = rig({ ...shared, diskCache: kvCache(kv) });
  await a.load();
  await a.idle();
  assert.deepEqual([await b.tier(), await b.tier({ width: 9 })], ["resource", "data"]);
  await b.idle();
  shared.clock.advance(31);
  assert.deepEqual([await b.tier(), shared.source.reads.length], ["memory", 1]);
  shared.source.body = BLUE;
  await a.engine.purge("a.jpg");
  shared.clock.advance(29);
  assert.equal(await colorOf(await b.load()), "red");
  shared.clock.advance(1);
  assert.equal(await colorOf(await b.load()), "blue");
});

Deno.test("a load under way on another instance cannot undo a purge", async () => {
  const shared = { clock: manualClock(), source: scriptedSource(), diskCache: mapCache() };
  await using a = rig(shared);
  await using b = rig(shared);
  shared.source.pause();
  const old = b.load();
  await until(() => shared.source.reads.length === 1);
  shared.clock.advance(1);
  shared.source.body = BLUE;
  await a.engine.purge("a.jpg");
  shared.source.resume();
  await old;
  await b.idle();
  assert.equal(await colorOf(await a.load()), "blue");
});

Deno.test("a read that outlives its cancelled load cannot undo a purge", async () => {
  const cache = mapCache(), diskCache = { ...cache };
  await using t = rig({ diskCache });
  await t.load();
  await t.forgetMemory();
  const [read, gate] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  diskCache.get = (key) => cache.get(key).finally(() => (read.resolve(), gate.promise));
  const caller = new AbortController(), left = t.load({ signal: caller.signal }).catch(() => {});
  await read.promise;
  caller.abort();
  diskCache.get = cache.get;
  t.source.body = BLUE;
  await Promise.all([left, t.engine.purge("a.jpg")]);
  gate.resolve();
  await t.load({}, "another.jpg");
  assert.equal(await colorOf(await t.load()), "blue");
});

for (const purge of [(engine) => engine.purge("a.jpg"), (engine) => engine.clear()]) {
  Deno.test(`memory keeps what is never stored, until another instance's ${purge}`, async () => {
    const shared = { clock: manualClock(), diskCache: mapCache(), strategy: "automatic" };
    await using a = rig(shared);
    await using b = rig(shared);
    await b.load();
    await b.idle();
    shared.clock.advance(30);
    assert.equal(await b.tier(), "memory");
    await purge(a.engine);
    shared.clock.advance(30);
    assert.equal(await b.tier(), "source");
  });
}

Deno.test("a clear that never ends does not turn the store off for good", async () => {
  const gate = Promise.withResolvers<void>();
  await using t = rig({ diskCache: { ...mapCache(), clear: () => gate.promise } });
  const clearing = t.engine.clear();
  t.clock.advance(61);
  await t.load();
  await t.forgetMemory();
  assert.equal(await t.tier(), "resource");
  gate.resolve();
  await clearing;
});

Deno.test("a refresh that a purge overtakes still outdates a load from in between", async () => {
  const cache = mapCache(), diskCache = { ...cache }, gate = Promise.withResolvers<void>();
  await using t = rig({ diskCache });
  let reading = false;
  diskCache.get = (key) => (reading = true, gate.promise.then(() => cache.get(key)));
  const refresh = t.load({ refresh: true });
  await until(() => reading);
  diskCache.get = cache.get;
  await t.engine.purge("a.jpg");
  assert.equal(await colorOf(await t.load()), "red");
  t.source.body = BLUE;
  gate.resolve();
  assert.deepEqual([await colorOf(await refresh), await colorOf(await t.load())], ["blue", "blue"]);
});
