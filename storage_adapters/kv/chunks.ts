import { batches, forEachLimited } from "../concurrency.ts";
import { commit } from "./commit.ts";
import type { KvAtomic, KvEntry, KvStore } from "./kv_types.ts";
import { CHUNK_BYTES, chunkNumbers, type Layout, type Meta } from "./layout.ts";

/** With the head, this many chunks fit the 800 KiB of one commit. */
const CHUNKS_PER_COMMIT = 11;
/** A write that has not ended after this long is taken for abandoned. */
const ABANDONED_MS = 10 * 60_000;
const KEYS_PER_READ = 10;

/** The chunks of a value, all written but those that go in the entry's own commit. */
export interface Upload {
  /** Adds the last chunks to the commit that publishes the entry. */
  finish(atomic: KvAtomic): void;
  /** Gives up, and removes what was written. */
  cancel(): Promise<void>;
}

/**
 * The parts of values beyond their first 64 KiB. Every chunk is at all times named by an entry or
 * by a row of the `garbage` table, so a crash at any point leaks none.
 */
export class Chunks {
  readonly #kv: KvStore;
  readonly #layout: Layout;

  constructor(kv: KvStore, layout: Layout) {
    this.#kv = kv;
    this.#layout = layout;
  }

  /** Gives undefined if a chunk has gone, as when the entry was replaced meanwhile. */
  async read({ id, size }: Meta, head: unknown): Promise<Uint8Array | undefined> {
    const fits = (part: unknown, n: number): part is Uint8Array =>
      part instanceof Uint8Array && part.length === Math.min(CHUNK_BYTES, size - n * CHUNK_BYTES);
    if (!fits(head, 0)) return undefined;
    if (size <= CHUNK_BYTES) return head;
    const value = new Uint8Array(size);
    value.set(head);
    let whole = true;
    await forEachLimited(batches(chunkNumbers(size), KEYS_PER_READ), 4, async (numbers) => {
      if (!whole) return;
      const parts = await this.#kv.getMany(numbers.map((n) => this.#layout.table("chunk", id, n)));
      for (const [i, { value: part }] of parts.entries()) {
        if (fits(part, numbers[i])) value.set(part, numbers[i] * CHUNK_BYTES);
        else whole = false;
      }
    });
    return whole ? value : undefined;
  }

  async upload(id: string, value: Uint8Array): Promise<Upload> {
    const add = (atomic: KvAtomic, numbers: number[]): KvAtomic => {
      for (const n of numbers) {
        const part = value.subarray(n * CHUNK_BYTES, (n + 1) * CHUNK_BYTES);
        atomic.set(this.#layout.table("chunk", id, n), part);
      }
      return atomic;
    };
    const [last = [], ...early] = batches(chunkNumbers(value.length), CHUNKS_PER_COMMIT);
    if (early.length === 0) {
      return { finish: (atomic) => add(atomic, last), cancel: async () => {} };
    }

    // Each commit checks this row, so a writer that was taken for dead can add nothing more.
    const key = this.#layout.table("garbage", Date.now() + ABANDONED_MS, id);
    const versionstamp = await mustCommit(this.#kv.atomic().set(key, value.length));
    const lease = { key, versionstamp };
    const cancel = (): Promise<void> => this.#collect({ ...lease, value: value.length });
    try {
      await forEachLimited(early, 4, (run) => mustCommit(add(this.#kv.atomic().check(lease), run)));
    } catch (error) {
      await cancel().catch(() => {});
      throw error;
    }
    return { finish: (atomic) => add(atomic.check(lease).delete(key), last), cancel };
  }

  /** Adds to a commit the row that marks an entry's chunks as garbage. True if it has any. */
  discard(atomic: KvAtomic, { id, size }: Meta): boolean {
    if (size > CHUNK_BYTES) atomic.set(this.#layout.table("garbage", 0, id), size);
    return size > CHUNK_BYTES;
  }

  /** Removes the chunks of replaced, removed and abandoned writes, whoever made them. */
  async collectGarbage(): Promise<void> {
    for await (const row of this.#kv.list({ prefix: this.#layout.table("garbage") })) {
      if (Number(row.key.at(-2)) > Date.now()) break;
      await this.#collect(row);
    }
  }

  async #collect(row: KvEntry): Promise<void> {
    const id = String(row.key.at(-1));
    const due = this.#layout.table("garbage", 0, id);
    if (row.key.at(-2) !== 0) {
      const claim = this.#kv.atomic().check(row).delete(row.key).set(due, row.value);
      if (!await commit(claim)) return;
    }
    const keys = chunkNumbers(Number(row.value)).map((n) => this.#layout.table("chunk", id, n));
    for (const run of batches([...keys, due], 64)) {
      await commit(run.reduce((atomic, key) => atomic.delete(key), this.#kv.atomic()));
    }
  }
}

async function mustCommit(atomic: KvAtomic): Promise<string> {
  const versionstamp = await commit(atomic);
  if (versionstamp) return versionstamp;
  throw new Error("Cannot finish a write to Deno KV: it took so long that it was given up");
}
