import assert from "node:assert/strict";
import { conformanceChecks } from "../../storage_adapters/conformance/mod.ts";
import { mapCache } from "./support.ts";

const id = ({ source, name }) => `${source}/${name}`;
const deleteKeys = (map, keys) => Promise.resolve(keys.forEach((key) => map.delete(key)));

/** The names of the checks that fail once `change` has replaced some methods of a sound cache. */
async function failedChecks(change, only = /./) {
  const stores = new Map();
  const create = (store) => {
    const cache = mapCache(stores.getOrInsert(store, new Map()));
    return { ...cache, ...change(cache, stores) };
  };
  const failed = [];
  for (const { name, run } of conformanceChecks(create, { largestValueBytes: 100_000 })) {
    if (only.test(name)) await run().catch(() => failed.push(name));
  }
  return failed;
}

/** For each fault, words from the name of the check that must find it. */
const FAULTS = [
  ["null for a miss", /never put/, ({ get }) => ({ get: async (key) => await get(key) ?? null })],
  ["values cut at 64 KiB", /every size/, ({ put }) => ({
    put: (key, value) => put(key, value.subarray(0, 65_536)),
  })],
  ["no replacing", /replaces/, ({ put, map }) => ({
    put: (key, value) => put(key, map.get(id(key)) ?? value),
  })],
  ["the whole buffer of a view", /view/, ({ put }) => ({
    put: (key, value) => put(key, new Uint8Array(value.buffer)),
  })],
  ["its own bytes lent out", /of its own/, ({ map }) => ({
    get: (key) => Promise.resolve(map.get(id(key))),
  })],
  ["keys joined with nothing", /similar keys/, ({ get, put }) => ({
    get: ({ source, name }) => get({ source: source + name }),
    put: ({ source, name }, value) => put({ source: source + name }, value),
  })],
  ["writes in two steps", /never mixes/, ({ put }) => ({
    put: (key, value) =>
      put(key, value.subarray(0, 10)).then(() => put({}, value)).then(() => put(key, value)),
  })],
  ["no delete", /deletes one/, () => ({ delete: () => Promise.resolve() })],
  ["an error for nothing", /not there/, () => ({ delete: () => Promise.reject(new Error()) })],
  ["a purge by bare prefix", /and no other/, ({ map }) => ({
    deleteSource: (source) => deleteKeys(map, [...map.keys()].filter((k) => k.startsWith(source))),
  })],
  ["a purge of one page", /1,000/, ({ map }) => ({
    deleteSource: () => deleteKeys(map, [...map.keys()].sort().slice(0, 1000)),
  })],
  ["a clear of every store", /clears its own/, (_, stores) => ({
    clear: () => Promise.resolve(stores.forEach((map) => map.clear())),
  })],
  ["nothing kept", /after closing/, ({ clear }) => ({ close: clear })],
  ["sharing only claimed", /if shared/, () => mapCache()],
  ["errors in upkeep", /never put/, () => ({
    open: (context) => Promise.resolve(context.reportError(new Error())),
  })],
];

Deno.test("the conformance suite passes a sound cache", async () => {
  assert.deepEqual(await failedChecks(() => ({})), []);
});

for (const [fault, check, change] of FAULTS) {
  Deno.test(`the conformance suite finds ${fault}`, async () => {
    assert.equal((await failedChecks(change, check)).length, 1);
  });
}
