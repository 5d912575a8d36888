/** What is known of one key. */
export interface Entry {
  readonly key: string;
  /** The length of each value. Undefined while there is nothing to read. */
  lengths: readonly number[] | undefined;
  /** True between `DIRTY` and the `CLEAN` or `REMOVE` that answers it. */
  dirty: boolean;
  /** The last batch of reads that included this entry. */
  readBatch: number;
  older: Entry | undefined;
  newer: Entry | undefined;
}

/** Adds up the lengths of an entry's values. */
export function sum(lengths: readonly number[] | undefined): number {
  return lengths?.reduce((total, length) => total + length, 0) ?? 0;
}

/**
 * Entries in order of use. The order is a linked list, because finding the first key of a `Map`
 * gets slower in V8 with each key that was deleted before it.
 */
export class LruIndex {
  readonly #entries = new Map<string, Entry>();
  readonly #groups = new Map<string, Set<string>>();
  readonly #groupOf: ((key: string) => string) | undefined;
  #oldest: Entry | undefined;
  #newest: Entry | undefined;
  #bytes = 0;

  constructor(groupOf?: (key: string) => string) {
    this.#groupOf = groupOf;
  }

  get count(): number {
    return this.#entries.size;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** Finds an entry, and leaves the order alone. */
  peek(key: string): Entry | undefined {
    return this.#entries.get(key);
  }

  keysInGroup(group: string): string[] {
    return [...this.#groups.get(group) ?? []];
  }

  /** Finds or adds an entry, and makes it the most recent. */
  use(key: string): Entry {
    const entry = this.#entries.get(key) ?? this.#add(key);
    this.touch(entry);
    return entry;
  }

  touch(entry: Entry): void {
    if (entry === this.#newest) return;
    this.#unlink(entry);
    entry.older = this.#newest;
    if (this.#newest) this.#newest.newer = entry;
    this.#newest = entry;
    this.#oldest ??= entry;
  }

  setLengths(entry: Entry, lengths: readonly number[] | undefined): void {
    this.#bytes += sum(lengths) - sum(entry.lengths);
    entry.lengths = lengths;
  }

  remove(entry: Entry): void {
    this.setLengths(entry, undefined);
    this.#unlink(entry);
    this.#entries.delete(entry.key);
    if (!this.#groupOf) return;
    const group = this.#groupOf(entry.key);
    const keys = this.#groups.get(group)!;
    keys.delete(entry.key);
    if (keys.size === 0) this.#groups.delete(group);
  }

  /** The `count` most recent entries, least recent first. */
  newest(count: number): Entry[] {
    const entries: Entry[] = [];
    for (let at = this.#newest; at && entries.length < count; at = at.older) entries.push(at);
    return entries.reverse();
  }

  /** Least recent first. The entry just given may be removed. */
  *[Symbol.iterator](): Iterator<Entry> {
    for (let entry = this.#oldest; entry;) {
      const next: Entry | undefined = entry.newer;
      yield entry;
      entry = next;
    }
  }

  #add(key: string): Entry {
    const entry: Entry = {
      key,
      lengths: undefined,
      dirty: false,
      readBatch: 0,
      older: undefined,
      newer: undefined,
    };
    this.#entries.set(key, entry);
    if (this.#groupOf) {
      const group = this.#groupOf(key);
      const keys = this.#groups.get(group);
      if (keys) keys.add(key);
      else this.#groups.set(group, new Set<string>().add(key));
    }
    return entry;
  }

  #unlink(entry: Entry): void {
    if (entry.older) entry.older.newer = entry.newer;
    if (entry.newer) entry.newer.older = entry.older;
    if (entry === this.#oldest) this.#oldest = entry.newer;
    if (entry === this.#newest) this.#newest = entry.older;
    entry.older = entry.newer = undefined;
  }
}
