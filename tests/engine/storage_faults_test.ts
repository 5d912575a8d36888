import assert from "node:assert/strict";
import { fileCache } from "../../src/exports/fs.ts";
import { mapCache, tempFolder } from "../storage/support.ts";
import { BLUE, colorOf, RED } from "../support/images.ts";
import { rig, until } from "../support/rig.ts";

const failures = (t) => t.events.filter(({ type }) => type === "storage-error");

Deno.test("storage opens on first use, and a variant is written after its delivery", async () => {
  const diskCache = mapCache();
  await using t = rig({ diskCache });
  assert.deepEqual(diskCache.calls, []);
  await t.load();
  assert.deepEqual(diskCache.calls, ["open", "get", "get"]);
  await t.idle();
  assert.equal(diskCache.map.size, 2);
});

Deno.test("a cache that cannot open is reported once, done without, and tried again", async () => {
  using folder = tempFolder();
  Deno.writeTextFileSync(folder.at("cache"), "a file is in the way");
  await using t = rig({ diskCache: fileCache(folder.at("cache")) });
  assert.deepEqual([await t.tier(), await t.tier(), await t.tier({}, "b.jpg")], [
    "source",
    "memory",
    "source",
  ]);
  await t.idle();
  assert.deepEqual(failures(t).map(({ operation }) => operation), ["open"]);
  assert.equal(t.engine.stats().storage.failing, true);
  Deno.removeSync(folder.at("cache"));
  t.clock.advance(11);
  await t.load({ width: 8 });
  await t.forgetMemory();
  assert.deepEqual([await t.tier({ width: 8 }), t.engine.stats().storage.failing], [
    "resource",
    false,
  ]);
});

const DAMAGE = {
  "a flipped bit": (bytes) => bytes.with(bytes.length - 9, bytes.at(-9) ^ 1),
  "a cut": (bytes) => bytes.subarray(0, 40),
  "zeros": (bytes) => bytes.fill(0),
  "another entry's bytes": (_, other) => other,
};

for (const [name, damage] of Object.entries(DAMAGE)) {
  Deno.test(`an entry with ${name} is passed over and replaced`, async () => {
    const diskCache = mapCache();
    await using t = rig({ diskCache });
    t.source.body = BLUE;
    await t.engine.preload("other.jpg", { width: 30, strategy: "resource" });
    const [other] = diskCache.map.values();
    diskCache.map.clear();
    t.source.body = RED;
    await t.load();
    await t.forgetMemory();
    for (const [key, bytes] of diskCache.map) diskCache.map.set(key, damage(bytes, other));
    const image = await t.load();
    assert.deepEqual([image.from, await colorOf(image), failures(t).length], ["source", "red", 2]);
    assert.equal(diskCache.calls.filter((call) => call === "delete").length, 2);
    await t.forgetMemory();
    assert.equal(await t.tier(), "resource");
  });
}

Deno.test("a cache folder that is deleted under a running engine comes back", async () => {
  using folder = tempFolder();
  await using t = rig({ diskCache: fileCache(folder.at("cache")) });
  await t.load();
  await t.forgetMemory();
  Deno.removeSync(folder.at("cache"), { recursive: true });
  assert.equal(await t.tier(), "source");
  await until(async () => (await t.forgetMemory(), await t.tier() === "resource"));
});

for (const fault of ["fail", "hang"]) {
  Deno.test(`a store that ${fault}s fails no load, and is skipped for a while`, async () => {
    const diskCache = mapCache();
    await using t = rig({ diskCache, timeouts: { storageMs: 5 } });
    await t.engine.preload("a.jpg", { width: 30 });
    diskCache.fault = fault;
    t.clock.advance(31);
    assert.equal(await t.tier(), "memory");
    for (const path of ["b", "c", "d"]) await t.engine.preload(path);
    diskCache.calls.length = 0;
    await t.engine.preload("e");
    assert.deepEqual([diskCache.calls, t.engine.stats().storage.failing], [[], true]);
    diskCache.fault = undefined;
    t.clock.advance(11);
    await t.forgetMemory();
    assert.equal(await t.tier(), "resource");
  });
}

Deno.test("a store that cannot be written is still read", async () => {
  const diskCache = mapCache();
  await using t = rig({ diskCache });
  await t.load();
  await t.idle();
  diskCache.put = () => Promise.reject(new Error("no space left"));
  for (const path of ["b", "c", "d"]) await t.engine.preload(path);
  await t.forgetMemory();
  assert.deepEqual([await t.tier(), t.engine.stats().storage.failing], ["resource", true]);
});

Deno.test("when every stage fails, the error carries each cause", async () => {
  const diskCache = { ...mapCache(), get: () => Promise.reject(new Error("disk")) };
  await using t = rig({ diskCache });
  t.source.status = 500;
  const { code, cause } = await t.load().catch((error) => error);
  assert.deepEqual([code, ...cause.errors.map(({ message }) => message)], [
    "origin_failed",
    "disk",
    "disk",
    "The origin answered with status 500",
  ]);
});

Deno.test("pending writes are bounded, and readable while they wait", async () => {
  const gate = Promise.withResolvers<void>();
  const diskCache = { ...mapCache(), put: () => gate.promise };
  await using t = rig({ diskCache, limits: { maxPendingWriteBytes: 60_000 } });
  for (const path of ["a.jpg", "b", "c"]) await t.load({}, path);
  const { pendingWrites, droppedWrites } = t.engine.stats().storage;
  assert.deepEqual([pendingWrites, droppedWrites], [2, 4]);
  assert.equal(await t.tier({ skipMemoryCache: true }), "resource");
  gate.resolve();
});
