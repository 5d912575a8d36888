import { type Checks, expectGet, key, sample } from "./expect.ts";

/** What a later or a second cache on the same store sees. */
export const INSTANCE_CHECKS: Checks = {
  async "keeps entries, and their removal, after closing"({ cache, open, close }) {
    await cache.put(key("a", "one"), sample(1));
    await cache.put(key("b", "one"), sample(2));
    await cache.deleteSource("b");
    await close(cache);
    const later = await open();
    await expectGet(later, key("a", "one"), sample(1));
    await expectGet(later, key("b", "one"), undefined);
  },

  async "if shared, sees another instance's writes and purges"({ cache, open }) {
    if (!cache.shared) return;
    const other = await open();
    await expectGet(cache, key("a", "one"), undefined);
    await other.put(key("a", "one"), sample(1));
    await expectGet(cache, key("a", "one"), sample(1));
    for (const seed of [2, 3]) {
      await other.put(key("a", "zrecord"), sample(seed));
      await expectGet(cache, key("a", "zrecord"), sample(seed));
    }
    await cache.put(key("a", "two"), sample(4));
    await other.deleteSource("a");
    for (const name of ["one", "two", "zrecord"]) await expectGet(cache, key("a", name), undefined);
  },
};
