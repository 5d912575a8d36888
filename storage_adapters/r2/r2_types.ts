/** The part of an `R2Object` that the adapters use. */
export interface R2ObjectLike {
  /** The object's key. */
  readonly key: string;
  /** Its length in bytes. */
  readonly size: number;
  /** Its entity tag, in quotes. */
  readonly httpEtag: string;
  /** When it was written. */
  readonly uploaded: Date;
  /** The headers that it was uploaded with. */
  readonly httpMetadata?: {
    readonly contentType?: string;
    readonly contentEncoding?: string;
    readonly cacheControl?: string;
    readonly cacheExpiry?: Date;
  };
  /** A stream of its bytes. Absent in a listing, and when a condition failed. */
  readonly body?: unknown;
  /** Reads its bytes. Present when `body` is. */
  arrayBuffer?(): Promise<ArrayBuffer>;
}

/** The part of an `R2Bucket` binding that the adapters use, so that no Workers types are needed. */
export interface R2BucketLike {
  /** Reads an object, or gives null. */
  get(
    key: string,
    options?: { onlyIf?: { etagDoesNotMatch?: string } },
  ): Promise<R2ObjectLike | null>;
  /** Writes an object. */
  put(key: string, value: Uint8Array): Promise<unknown>;
  /** Removes up to 1,000 objects. */
  delete(keys: string[]): Promise<void>;
  /** Lists up to 1,000 objects. */
  list(
    options: { prefix: string; cursor?: string },
  ): Promise<{ objects: R2ObjectLike[]; truncated: boolean; cursor?: string }>;
}
