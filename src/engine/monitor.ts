import type { ErrorCode, GlissadeError } from "../errors.ts";

/**
 * Where a result came from: a lease that another caller holds, the memory cache, a stored variant,
 * a stored original, or the source itself.
 */
export type Tier = "active" | "memory" | "resource" | "data" | "source";

/** What a disk cache was doing when it failed. `upkeep` is its own background work. */
export type StorageOperation = "open" | "get" | "put" | "delete" | "upkeep" | "close";

/** Something that happened in the engine. `source` is a URL or a path, as it was asked for. */
export type EngineEvent =
  | { readonly type: "load"; readonly source: string; readonly from: Tier; readonly bytes: number }
  | { readonly type: "error"; readonly source?: string; readonly error: GlissadeError }
  | { readonly type: "revalidation-error"; readonly source: string; readonly error: unknown }
  | {
    readonly type: "storage-error";
    readonly operation: StorageOperation;
    readonly error: unknown;
  }
  | { readonly type: "purge"; readonly source: string };

/** Counts what happens, and tells the user's hook. */
export class Monitor {
  readonly counts = {
    loads: { active: 0, memory: 0, resource: 0, data: 0, source: 0 },
    errors: {} as Partial<Record<ErrorCode, number>>,
    bytesDelivered: 0,
    bytesRead: 0,
    revalidations: 0,
    renders: 0,
    storageErrors: 0,
    storageEvictions: 0,
    droppedWrites: 0,
  };
  readonly #onEvent: ((event: EngineEvent) => unknown) | undefined;

  constructor(onEvent: ((event: EngineEvent) => unknown) | undefined) {
    this.#onEvent = onEvent;
  }

  loaded(source: string, from: Tier, bytes: number): void {
    this.counts.loads[from]++;
    this.counts.bytesDelivered += bytes;
    if (this.#onEvent) this.emit({ type: "load", source, from, bytes });
  }

  failed(source: string | undefined, error: GlissadeError): void {
    this.counts.errors[error.code] = (this.counts.errors[error.code] ?? 0) + 1;
    if (error.code === "internal" && !this.#onEvent) console.error(error);
    this.emit({ type: "error", source, error });
  }

  storageError(operation: StorageOperation, error: unknown): void {
    this.counts.storageErrors++;
    if (operation === "open" && !this.#onEvent) {
      console.warn(`Glissade is running without its disk cache, and will try it again. ${error}`);
    }
    this.emit({ type: "storage-error", operation, error });
  }

  /** A faulty hook must not fail a load, or bring the process down. */
  emit(event: EngineEvent): void {
    try {
      const result = this.#onEvent?.(event);
      if (result instanceof Promise) result.catch(hookFailed);
    } catch (error) {
      hookFailed(error);
    }
  }
}

function hookFailed(error: unknown): void {
  console.error("Glissade's onEvent hook failed:", error);
}
