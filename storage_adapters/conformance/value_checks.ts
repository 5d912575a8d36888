import { type Checks, equal, expectGet, key, sample } from "./expect.ts";

const A = key("a", "one");

/** What `get` gives after `put`. */
export const VALUE_CHECKS: Checks = {
  "misses an entry that was never put": ({ cache }) => expectGet(cache, A, undefined),

  async "gives back values of every size"({ cache, largestValueBytes }) {
    const sizes = [0, 1, 200, 65_535, 65_536, 65_537, 786_432, 786_433, largestValueBytes];
    for (const size of sizes.filter((size) => size <= largestValueBytes)) {
      const value = sample(size, size);
      await cache.put(key("a", `size${size}`), value);
      await expectGet(cache, key("a", `size${size}`), value);
    }
  },

  async "replaces an entry with a longer or a shorter value"({ cache, largestValueBytes }) {
    // The name of a record: a store may skip a quick second write of anything else.
    for (const [seed, size] of [300, 200_000, 20].entries()) {
      const value = sample(seed, Math.min(size, largestValueBytes));
      await cache.put(key("a", "zrecord"), value);
      await expectGet(cache, key("a", "zrecord"), value);
    }
  },

  async "stores only the bytes of a view, and leaves them alone"({ cache }) {
    const whole = sample(1, 1000);
    await cache.put(A, whole.subarray(101, 400));
    if (!equal(whole, sample(1, 1000))) throw new Error("Expected put to leave its value alone");
    await expectGet(cache, A, sample(1, 1000).subarray(101, 400));
  },

  async "gives each reader bytes of its own"({ cache }) {
    await cache.put(A, sample(1));
    (await cache.get(A))?.fill(0);
    await expectGet(cache, A, sample(1));
  },

  async "keeps similar keys apart"({ cache }) {
    const keys = [
      key("a", "bc"),
      key("ab", "c"),
      key("bc", "a"),
      key("a", "b"),
      key("1", "01"),
      key("1", "1"),
      key("f".repeat(55), `${"e".repeat(63)}0`),
      key("f".repeat(55), `${"e".repeat(63)}1`),
      key("f".repeat(64), "e".repeat(55)),
    ];
    for (const [seed, each] of keys.entries()) await cache.put(each, sample(seed));
    for (const [seed, each] of keys.entries()) await expectGet(cache, each, sample(seed));
  },

  async "never mixes the values of writes that overlap"({ cache, open, largestValueBytes }) {
    const other = cache.shared ? await open() : cache;
    const values = [900_000, 900_000, 70_000, 500]
      .map((size, seed) => sample(seed, Math.min(size, largestValueBytes)));
    let writing = true;
    const writes = Promise.all(values.map((value, n) => (n % 2 ? other : cache).put(A, value)))
      .finally(() => writing = false);
    const reads = (async () => {
      for (let n = 0; writing && n < 200; n++) await expectGet(cache, A, undefined, ...values);
    })();
    await Promise.allSettled([writes, reads]);
    await Promise.all([writes, reads]);
    await expectGet(cache, A, ...values);
  },
};
