import { wholeNumber } from "../options.ts";
import { type ListedObject, PAGE_KEYS } from "./object_store.ts";

/** The limits that a prune enforces. Give one or both. */
export interface PruneOptions {
  /** Removes the entries written longest ago, until the rest fit in this many bytes. */
  readonly maxBytes?: number;
  /** Removes the entries written more than this many milliseconds ago. */
  readonly maxAgeMs?: number;
}

/** What a prune did. */
export interface PruneResult {
  /** The number of entries removed. */
  readonly deleted: number;
  /** The bytes in those entries. */
  readonly deletedBytes: number;
  /** The bytes in the entries that are left. */
  readonly keptBytes: number;
}

/** A bucket's cache entries, as a prune sees them. */
export interface Prunable {
  pages(): AsyncIterable<readonly ListedObject[]>;
  delete(keys: string[]): Promise<void>;
}

/** Bounds the memory of a survey, since a Worker cannot hold the listing of a large bucket. */
const MAX_SLOTS = 65_536;

/** Lists the entries once to find the time before which they must go, and again to remove those. */
export async function prune(bucket: Prunable, options: PruneOptions): Promise<PruneResult> {
  const { maxBytes, maxAgeMs } = options ?? {};
  if (maxBytes === undefined && maxAgeMs === undefined) {
    throw new TypeError("Cannot prune: expected maxBytes or maxAgeMs, received neither");
  }
  const budget = maxBytes === undefined ? Infinity : wholeNumber("maxBytes", maxBytes, 0);
  const maxAge = maxAgeMs === undefined ? Infinity : wholeNumber("maxAgeMs", maxAgeMs, 0);
  const expired = Date.now() - maxAge;

  const { slots, width, total, oldest } = await survey(bucket);
  if (total <= budget && oldest >= expired) {
    return { deleted: 0, deletedBytes: 0, keptBytes: total };
  }
  // Slots before `last` go whole, and `last` gives up `excess` bytes.
  let last = -Infinity;
  let excess = total - budget;
  for (const [slot, bytes] of [...slots].sort(([a], [b]) => a - b)) {
    if (excess <= 0) break;
    last = slot;
    if (bytes >= excess) break;
    excess -= bytes;
  }

  const result = { deleted: 0, deletedBytes: 0, keptBytes: 0 };
  const doomed: string[] = [];
  for await (const objects of bucket.pages()) {
    for (const { key, size, uploaded } of objects) {
      const slot = Math.floor(uploaded / width);
      if (uploaded < expired || slot < last || (slot === last && excess > 0)) {
        if (slot === last) excess -= size;
        doomed.push(key);
        result.deleted++;
        result.deletedBytes += size;
      } else result.keptBytes += size;
    }
    if (doomed.length >= PAGE_KEYS) await bucket.delete(doomed.splice(0, PAGE_KEYS));
  }
  await bucket.delete(doomed);
  return result;
}

/** Adds up the bytes written in each slot of time. Slots widen when there are too many. */
async function survey(
  bucket: Prunable,
): Promise<{ slots: Map<number, number>; width: number; total: number; oldest: number }> {
  let slots = new Map<number, number>();
  let width = 1;
  let total = 0;
  let oldest = Infinity;
  const add = (slot: number, bytes: number): void => {
    slots.set(Math.floor(slot), (slots.get(Math.floor(slot)) ?? 0) + bytes);
  };
  for await (const objects of bucket.pages()) {
    for (const { size, uploaded } of objects) {
      add(uploaded / width, size);
      total += size;
      oldest = Math.min(oldest, uploaded);
    }
    while (slots.size > MAX_SLOTS) {
      const narrow = slots;
      slots = new Map();
      width *= 8;
      for (const [slot, bytes] of narrow) add(slot / 8, bytes);
    }
  }
  return { slots, width, total, oldest };
}
