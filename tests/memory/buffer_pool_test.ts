import assert from "node:assert/strict";
import { BufferPool } from "../../src/memory/buffer_pool.ts";

Deno.test("a returned buffer serves a request of a near size", () => {
  const pool = new BufferPool(1e6), first = pool.take(10_000);
  pool.give(first);
  const second = pool.take(9000);
  assert.deepEqual([second.buffer === first.buffer, second.length], [true, 9000]);
  assert.deepEqual(pool.stats, { bytes: 0, hits: 1, misses: 1 });
});

Deno.test("a foreign buffer, or one returned twice, is not lent out", () => {
  const pool = new BufferPool(1e6), lent = pool.take(8192);
  for (const bytes of [lent, lent, new Uint8Array(8192)]) pool.give(bytes);
  assert.equal(pool.stats.bytes, 8192);
});

Deno.test("past its budget the pool drops what has been idle longest", () => {
  const pool = new BufferPool(2 * 8192);
  const lent = [pool.take(8192), pool.take(8192), pool.take(8192)];
  for (const bytes of lent) pool.give(bytes);
  const indexOf = ({ buffer }) => lent.findIndex((bytes) => bytes.buffer === buffer);
  assert.deepEqual([pool.take(8192), pool.take(8192), pool.take(8192)].map(indexOf), [2, 1, -1]);
});
