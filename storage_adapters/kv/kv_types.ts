/** One part of a Deno KV key. */
export type KvKeyPart = Uint8Array | string | number | bigint | boolean | symbol;

/** A key with what it held at one moment. */
export interface KvEntry {
  /** The key that was read. */
  readonly key: readonly KvKeyPart[];
  /** Null if the key had no value. */
  readonly value: unknown;
  /** Changes with every write. Null if the key had no value. */
  readonly versionstamp: string | null;
}

/** The part of `Deno.AtomicOperation` that the cache uses. */
export interface KvAtomic {
  /** Makes the commit depend on keys being unchanged. */
  check(...checks: Pick<KvEntry, "key" | "versionstamp">[]): this;
  /** Writes a key. */
  set(key: readonly KvKeyPart[], value: unknown): this;
  /** Removes a key. */
  delete(key: readonly KvKeyPart[]): this;
  /** Adds to a counter, modulo 2^64. */
  sum(key: readonly KvKeyPart[], n: bigint): this;
  /** Applies all of it, or nothing if a check fails. */
  commit(): Promise<{ ok: true; versionstamp: string } | { ok: false }>;
}

/** The part of `Deno.Kv` that the cache uses, so that these types need none of Deno's. */
export interface KvStore {
  /** Reads up to ten keys from one snapshot. */
  getMany(keys: readonly (readonly KvKeyPart[])[]): Promise<readonly KvEntry[]>;
  /** Reads the keys under a prefix, in order. */
  list(
    selector: { prefix: readonly KvKeyPart[] },
    options?: { limit?: number; batchSize?: number },
  ): AsyncIterable<KvEntry>;
  /** Starts a transaction. */
  atomic(): KvAtomic;
  /** Closes the connection. */
  close(): void;
}
