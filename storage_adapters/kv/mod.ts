/**
 * A cache in Deno KV, which several instances can share.
 *
 * @module
 */

export { kvCache, type KvCacheOptions } from "./kv_cache.ts";
export type { KvAtomic, KvEntry, KvKeyPart, KvStore } from "./kv_types.ts";
