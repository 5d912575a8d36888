import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { kvCache } from "../../storage_adapters/kv/mod.ts";
import { key, movableClock, passesConformance, recorder, sample } from "./support.ts";
import { startProcess, tempFolder } from "./support.ts";

const A = key("a", "one");
const rows = (kv, ...prefix) => Array.fromAsync(kv.list({ prefix: ["glissade-v1", ...prefix] }));

/** Checks that the tables account for each other exactly, and gives the bytes stored. */
async function audit(kv) {
  const metas = await rows(kv, "meta");
  const size = metas.reduce((sum, { value }) => sum + value.size, 0);
  const parts = [...await rows(kv, "head"), ...await rows(kv, "chunk")];
  assert.equal(parts.reduce((sum, { value }) => sum + value.length, 0), size);
  assert.equal(Number((await kv.get(["glissade-v1", "size"])).value?.value ?? 0), size);
  assert.equal((await rows(kv, "order")).length, metas.length);
  assert.deepEqual(await rows(kv, "garbage"), []);
  return size;
}

/** A real store that logs its calls, and awaits `beforeCommit` with the number of each commit. */
function watched(kv, beforeCommit = (_n) => {}) {
  const calls = [];
  let commits = 0;
  return {
    calls,
    getMany: (keys) => (calls.push("read"), kv.getMany(keys)),
    list: (...args) => (calls.push("list"), kv.list(...args)),
    atomic() {
      const atomic = kv.atomic();
      const commit = atomic.commit.bind(atomic);
      atomic.commit = async () => {
        calls.push("commit");
        await beforeCommit(commits++);
        return commit();
      };
      return atomic;
    },
  };
}

Deno.test("the KV cache conforms", async (t) => {
  using kv = await Deno.openKv(":memory:");
  await passesConformance(t, (store) => kvCache(kv, { prefix: store }));
});

Deno.test("KV holds a value at the source limit, and reclaims it when replaced", async () => {
  using kv = await Deno.openKv(":memory:");
  const cache = kvCache(kv);
  const value = sample(1, 50_000_000);
  await cache.put(A, value);
  assert.equal(Buffer.compare(await cache.get(A), value), 0);
  await cache.put(A, sample(2, 70_000));
  assert.equal(await audit(kv), 70_000);
  await cache.delete(A);
  assert.equal(await audit(kv), 0);
});

Deno.test("a writer that dies at any commit leaves a whole entry, and chunks that go", async () => {
  const [old, next] = [sample(1, 200_000), sample(2, 1_600_000)];
  for (let dieAt = 0, died = true; died; dieAt++) {
    using kv = await Deno.openKv(":memory:");
    using clock = movableClock();
    const survivor = kvCache(kv);
    await survivor.put(A, old);
    died = false;
    const dying = watched(kv, (n) => {
      if ((died ||= n >= dieAt)) throw new Error("dead");
    });
    const landed = await kvCache(dying).put(A, next).then(() => true, () => false);
    assert.deepEqual(await survivor.get(A), landed ? next : old);
    clock.advance(11 * 60_000);
    await survivor.put(key("b", "one"), sample(3));
    assert.equal(await audit(kv), (landed ? next : old).length + 300);
  }
});

Deno.test("a writer that was taken for dead publishes nothing, and a slow one is left be", async () => {
  for (const [stallAt, minutes] of [[1, 11], [3, 11], [3, 2]]) {
    using kv = await Deno.openKv(":memory:");
    using clock = movableClock();
    const slow = watched(kv, async (n) => {
      if (n !== stallAt) return;
      clock.advance(minutes * 60_000);
      await kvCache(kv).delete(key("b", "one"));
    });
    const landed = await kvCache(slow).put(A, sample(1, 1_600_000)).then(() => true, () => false);
    assert.equal(landed, minutes < 10);
    assert.equal(await audit(kv), landed ? 1_600_000 : 0);
  }
});

Deno.test("KV evicts what was used least recently, and most hits write nothing", async () => {
  using kv = await Deno.openKv(":memory:");
  const store = watched(kv);
  const context = recorder();
  const cache = kvCache(store, { maxBytes: 20 * 300 });
  await cache.open(context);
  await cache.put(A, sample(0));
  for (let n = 1; n <= 60; n++) {
    await cache.put(key("b", `${n}`), sample(n));
    assert.deepEqual(await cache.get(A), sample(0));
  }
  assert.equal(await audit(kv), 20 * 300);
  assert.equal(context.evictions, 41);
  assert.equal(await cache.get(key("b", "41")), undefined);

  store.calls.length = 0;
  for (let n = 0; n < 50; n++) assert.deepEqual(await cache.get(key("b", "42")), sample(42));
  assert.deepEqual(store.calls, ["read", "commit", ...Array(49).fill("read")]);

  await cache.put(A, sample(1, 6001));
  assert.equal(await cache.get(A), undefined);
  assert.equal(await audit(kv), 19 * 300);
  assert.deepEqual(context.errors, []);
});

Deno.test("KV recovers from keys that were removed by hand", async () => {
  using kv = await Deno.openKv(":memory:");
  const cache = kvCache(kv, { maxBytes: 100_000 });
  await cache.put(A, sample(1, 99_000));
  await kv.delete((await rows(kv, "chunk"))[0].key);
  assert.equal(await cache.get(A), undefined);
  await kv.delete(["glissade-v1", "meta", "a", "one"]);
  for (const name of "abc") await cache.put(key("b", name), sample(2, 2000));
  assert.deepEqual(await cache.get(key("b", "c")), sample(2, 2000));
});

Deno.test("KV closes only a handle that it opened, and tries a failed opening again", async () => {
  using lent = await Deno.openKv(":memory:");
  await lent.set(["mine"], 1);
  const borrower = kvCache(lent);
  await borrower.clear();
  await borrower.close();
  assert.equal((await lent.get(["mine"])).value, 1);

  let handle, tries = 0;
  const owner = kvCache(async () => {
    if (tries++ === 0) throw new Error("not yet");
    return handle = await Deno.openKv(":memory:");
  });
  assert.equal(tries, 0);
  await assert.rejects(owner.open(recorder()), /not yet/);
  const writing = owner.put(A, sample(1, 900_000));
  await owner.close();
  await writing;
  await assert.rejects(handle.get(["any"]));
  assert.throws(() => kvCache(Promise.resolve(lent)), /expected a Deno.Kv.*Promise/);
});

Deno.test("two processes write the same KV entries, and none is mixed or leaked", async () => {
  using folder = tempFolder();
  using kv = await Deno.openKv(folder.at("kv"));
  const script = fileURLToPath(new URL("kv_writer.ts", import.meta.url));
  const start = (who) =>
    startProcess(Deno.execPath(), ["run", "-A", "--unstable-kv", script, folder.at("kv"), who]);
  await using first = start("0");
  await using second = start("1");
  for (const writer of [first, second]) assert(Number(await writer.line()) >= 3);
  assert(await audit(kv) <= 2_500_000);
});
