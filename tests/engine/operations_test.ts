import assert from "node:assert/strict";
import { mapCache } from "../storage/support.ts";
import { rig, scriptedSource } from "../support/rig.ts";

Deno.test("each kind of request costs a shared store what docs/deployment.md says", async () => {
  const diskCache = mapCache();
  await using t = rig({ diskCache, source: scriptedSource({ headers: { etag: '"1"' } }) });
  const cost = async (action) => {
    diskCache.calls.length = 0;
    await action();
    await t.idle();
    return ["get", "put", "deleteSource"].map((name) =>
      diskCache.calls.filter((call) => call === name).length
    );
  };
  assert.deepEqual(await cost(() => t.load()), [4, 2, 0], "a miss");
  assert.deepEqual(await cost(() => t.load()), [0, 0, 0], "a memory hit");
  t.clock.advance(30);
  assert.deepEqual(await cost(() => t.load()), [1, 0, 0], "a memory hit that is due a check");
  await t.forgetMemory();
  assert.deepEqual(await cost(() => t.load()), [1, 0, 0], "a stored variant");
  assert.deepEqual(await cost(() => t.load({ width: 9 })), [3, 1, 0], "a new size");
  await t.forgetMemory();
  t.clock.advance(3600);
  assert.deepEqual(await cost(() => t.load()), [4, 2, 0], "a renewal");
  assert.deepEqual(await cost(() => t.engine.purge("a.jpg")), [0, 1, 1], "a purge");
});
