/**
 * A cache in a local folder, for Deno, Node and Bun.
 *
 * @module
 */

export { DiskLruCache, type DiskLruCacheOptions } from "./disk_lru_cache.ts";
export { fileCache, type FileCacheOptions } from "./file_cache.ts";
