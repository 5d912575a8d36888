import type { DiskCache, DiskCacheContext } from "../../src/engine/disk_cache.ts";
import { Breaker } from "../../src/engine/storage/breaker.ts";
import { timeLimit } from "../../src/engine/work/timers.ts";
import { sleep } from "../concurrency.ts";

/** An opening that takes longer is started again: on Workers it dies silently with its request. */
const OPENING_MS = 30_000;

/** A call on a layer's cache. */
export type Action<T> = (cache: DiskCache) => Promise<T>;

/** What an attempt gives if the layer failed or was skipped. */
export class Failure {
  readonly error: unknown;

  constructor(error: unknown) {
    this.error = error;
  }
}

/** One of the two caches, kept from holding up the other. */
export class Layer {
  readonly #name: string;
  readonly #cache: DiskCache;
  readonly #context: DiskCacheContext;
  // Apart, because a full disk can still be read.
  readonly #breakers = {
    read: new Breaker(() => Date.now()),
    write: new Breaker(() => Date.now()),
  };
  #open = false;
  #closed = false;
  #openingUntil = 0;

  constructor(name: string, cache: DiskCache, context: DiskCacheContext) {
    if (typeof cache?.deleteSource !== "function") {
      throw new TypeError(`Cannot set up storage: ${name} must be a DiskCache, received ${cache}`);
    }
    this.#name = name;
    this.#cache = cache;
    this.#context = context;
  }

  /** Opens the cache, also after `close`. If that fails, later calls try again. */
  open(ms: number): Promise<void | Failure> {
    this.#closed = false;
    return this.attempt("read", ms, () => Promise.resolve());
  }

  /** For work that can be done without. A failure is reported, and a run of them earns a rest. */
  async attempt<T>(kind: "read" | "write", ms: number, action: Action<T>): Promise<T | Failure> {
    const breaker = this.#breakers[kind];
    if (!breaker.allows()) return new Failure(new Error(`The ${this.#name} cache keeps failing`));
    try {
      const result = await this.demand(ms, action);
      breaker.succeed();
      return result;
    } catch (error) {
      breaker.fail();
      this.#context.reportError(error);
      return new Failure(error);
    }
  }

  /** For work that must be done. It is always tried, and rejects if it fails. */
  demand<T>(ms: number, action: Action<T>): Promise<T> {
    const work = this.#ensureOpen().then(() => action(this.#cache));
    return ms === Infinity ? work : this.#limit(work, ms);
  }

  async close(ms: number): Promise<void> {
    this.#closed = true;
    const close = async (): Promise<void> => {
      if (this.#open || this.#openingUntil > 0) await this.#cache.close?.();
    };
    await this.#limit(close(), ms).finally(() => this.#open = false);
  }

  #limit<T>(work: Promise<T>, ms: number): Promise<T> {
    return timeLimit(work, ms, () => new Error(`The ${this.#name} cache took over ${ms} ms`));
  }

  async #ensureOpen(): Promise<void> {
    // Polled, because on Workers one request must not wait on another's promise.
    const until = this.#openingUntil;
    while (!this.#closed && this.#openingUntil === until && Date.now() < until) await sleep(20);
    if (this.#closed) throw new Error(`The ${this.#name} cache is closed`);
    if (this.#open) return;
    if (this.#openingUntil > Date.now()) throw new Error(`The ${this.#name} cache is not open yet`);
    this.#openingUntil = Date.now() + OPENING_MS;
    try {
      await this.#cache.open?.(this.#context);
      this.#open = true;
    } finally {
      this.#openingUntil = 0;
    }
  }
}
