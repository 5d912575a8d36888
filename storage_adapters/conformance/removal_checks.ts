import { forEachLimited } from "../concurrency.ts";
import { type Checks, expectGet, key, sample } from "./expect.ts";

/** What `delete`, `deleteSource` and `clear` remove, and what they leave. */
export const REMOVAL_CHECKS: Checks = {
  async "deletes one entry"({ cache }) {
    const kept = [key("a", "bc"), key("ab", "b")];
    for (const each of [key("a", "b"), ...kept]) await cache.put(each, sample(1));
    await cache.delete(key("a", "b"));
    await expectGet(cache, key("a", "b"), undefined);
    for (const each of kept) await expectGet(cache, each, sample(1));
  },

  async "removes what is not there without an error"({ cache }) {
    await cache.delete(key("a", "b"));
    await cache.deleteSource("a");
    await cache.clear();
  },

  async "deletes every entry of a source, and no other"({ cache, largestValueBytes }) {
    const gone = [key("ab", "one"), key("ab", "two"), key("ab", "zrecord")];
    const kept = [key("a", "b"), key("abc", "one"), key("b", "ab")];
    const value = sample(1, Math.min(70_000, largestValueBytes));
    for (const each of [...gone, ...kept]) await cache.put(each, value);
    await cache.deleteSource("ab");
    for (const each of gone) await expectGet(cache, each, undefined);
    for (const each of kept) await expectGet(cache, each, value);
    await cache.put(key("ab", "three"), value);
    await expectGet(cache, key("ab", "three"), value);
  },

  async "deletes a source of more than 1,000 entries"({ cache }) {
    const keys = Array.from({ length: 1010 }, (_, n) => key("many", `n${n}`));
    await forEachLimited(keys, 6, (each) => cache.put(each, sample(1, 8)));
    // Names sort as text, so these are from both ends and the middle of any listing.
    const probes = keys.filter((_, n) => n % 50 === 0 || n >= 990);
    await forEachLimited(probes, 6, (each) => expectGet(cache, each, sample(1, 8)));
    await cache.deleteSource("many");
    await forEachLimited(probes, 6, (each) => expectGet(cache, each, undefined));
  },

  async "clears its own store, and no other"({ cache, open }) {
    const apart = await open("apart");
    const keys = [key("a", "one"), key("b", "zrecord")];
    await apart.put(keys[0], sample(2));
    for (const each of keys) await cache.put(each, sample(1));
    await cache.clear();
    for (const each of keys) await expectGet(cache, each, undefined);
    await expectGet(apart, keys[0], sample(2));
    await cache.put(key("a", "two"), sample(3));
    await expectGet(cache, key("a", "two"), sample(3));
  },
};
