import type { DiskCache, EntryKey } from "../disk_cache.ts";
import type { Monitor, StorageOperation } from "../monitor.ts";
import { timeLimit } from "../work/timers.ts";
import { Breaker } from "./breaker.ts";

/** Nobody waits for a write or a deletion as they do for a read, and both move more data. */
const WRITE_PATIENCE = 10;

/** The rejection of a call that was never made, because the store has been failing. */
export class StorageSkipped extends Error {
  constructor() {
    super("The disk cache is being skipped after repeated failures");
  }
}

/** A `DiskCache` that opens on first use, answers in bounded time, and rests when it fails. */
export class GuardedCache {
  readonly shared: boolean;
  /** The longest that a write or a deletion is waited for. */
  readonly writeTimeoutMs: number;
  readonly #cache: DiskCache;
  readonly #timeoutMs: number;
  readonly #monitor: Monitor;
  // Apart, because a full disk can still be read.
  readonly #reads: Breaker;
  readonly #writes: Breaker;
  #opening: Promise<void> | undefined;
  #open = false;

  constructor(cache: DiskCache, timeoutMs: number, monitor: Monitor, now: () => number) {
    this.shared = cache.shared ?? false;
    this.writeTimeoutMs = timeoutMs * WRITE_PATIENCE;
    this.#cache = cache;
    this.#timeoutMs = timeoutMs;
    this.#monitor = monitor;
    this.#reads = new Breaker(now);
    this.#writes = new Breaker(now);
  }

  get failing(): boolean {
    return this.#reads.tripped || this.#writes.tripped;
  }

  get(key: EntryKey): Promise<Uint8Array | undefined> {
    return this.#call("get", () => this.#cache.get(key), this.#timeoutMs, this.#reads);
  }

  /** `after` runs once the value has landed, even if that is long after the time limit. */
  put(key: EntryKey, value: Uint8Array, after: () => Promise<void>): Promise<void> {
    const put = () => this.#cache.put(key, value).then(after);
    return this.#call("put", put, this.writeTimeoutMs, this.#writes);
  }

  // Deletions are always tried: skipping one would leave a purged image behind.

  delete(key: EntryKey): Promise<void> {
    return this.#call("delete", () => this.#cache.delete(key), this.writeTimeoutMs);
  }

  deleteSource(source: string): Promise<void> {
    return this.#call("delete", () => this.#cache.deleteSource(source), this.writeTimeoutMs);
  }

  /** Has no time limit, since it takes as long as the store is large. */
  clear(): Promise<void> {
    return this.#call("delete", () => this.#cache.clear(), Infinity);
  }

  async close(): Promise<void> {
    if (!this.#opening) return;
    const close = this.#opening.then(() => this.#cache.close?.(), () => {});
    await limit("close", close, this.writeTimeoutMs)
      .catch((error) => this.#monitor.storageError("close", error));
  }

  async #call<T>(
    operation: StorageOperation,
    call: () => Promise<T>,
    timeoutMs: number,
    breaker?: Breaker,
  ): Promise<T> {
    if (breaker && !breaker.allows()) throw new StorageSkipped();
    if (!this.#open) await this.#ensureOpen(timeoutMs);
    try {
      const result = await limit(operation, call(), timeoutMs);
      breaker?.succeed();
      return result;
    } catch (error) {
      breaker?.fail();
      this.#monitor.storageError(operation, error);
      throw error;
    }
  }

  async #ensureOpen(timeoutMs: number): Promise<void> {
    try {
      await limit("open", this.#opening ??= this.#tryToOpen(), timeoutMs);
    } catch (error) {
      // Every call that waited lands here, and one report is enough.
      if (!this.#reads.tripped) this.#monitor.storageError("open", error);
      this.#reads.trip();
      this.#writes.trip();
      throw error;
    }
  }

  async #tryToOpen(): Promise<void> {
    try {
      await Promise.resolve().then(() =>
        this.#cache.open?.({
          reportError: (error) => this.#monitor.storageError("upkeep", error),
          reportEvictions: (count) => this.#monitor.counts.storageEvictions += count,
        })
      );
    } catch (error) {
      this.#opening = undefined;
      throw error;
    }
    this.#open = true;
    this.#reads.succeed();
    this.#writes.succeed();
  }
}

function limit<T>(operation: StorageOperation, work: Promise<T>, ms: number): Promise<T> {
  if (ms === Infinity) return work;
  return timeLimit(work, ms, () => new Error(`The disk cache's ${operation} took over ${ms} ms`));
}
