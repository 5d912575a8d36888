import { GlissadeError, toGlissadeError } from "../errors.ts";
import { type Revision, toRevision } from "./freshness.ts";
import type { Tier } from "./monitor.ts";
import { type Originals, worthStoring } from "./originals.ts";
import type { LoadRequest } from "./request.ts";
import type { Delivery, Original, Resource, Timings } from "./resource.ts";
import type { Services } from "./services.ts";
import { nextStage, type Stage, stores } from "./stages.ts";
import type { VariantFacts } from "./storage/entry_format.ts";
import { Validator } from "./validator.ts";
import type { Task } from "./work/task.ts";

/** What a result costs in memory beside its bytes and its key. */
const RESOURCE_OVERHEAD = 1024;

/** One load that memory could not answer at once: its way through the tiers. */
export class Job {
  readonly validator: Validator;
  readonly #services: Services;
  readonly #originals: Originals;
  readonly #request: LoadRequest;
  readonly #task: Task<unknown>;
  /** What the store says now holds for this long. Counted from here, since a purge may race. */
  readonly #recheckAt: number;
  readonly #timings: Timings = { storage: 0, source: 0, render: 0 };
  /** The failures that were passed over on the way. */
  readonly #causes: unknown[] = [];

  constructor(services: Services, originals: Originals, request: LoadRequest, task: Task<unknown>) {
    this.validator = new Validator(services, originals, request, task);
    this.#services = services;
    this.#originals = originals;
    this.#request = request;
    this.#task = task;
    this.#recheckAt = services.storage?.shared
      ? services.now() + 1000 * services.settings.freshness.memoryTtl
      : Infinity;
  }

  /** The load path. Each step gives the result, or nothing to pass on to the next. */
  async run(): Promise<Delivery> {
    try {
      let delivery = await this.#fromMemory();
      for (let stage = this.#after("start"); stage && !delivery; stage = this.#after(stage)) {
        this.#task.throwIfCancelled();
        if (stage === "resource") delivery = await this.#fromStoredVariant();
        else if (stage === "data") delivery = await this.#fromStoredOriginal();
        else delivery = await this.#fromSource();
      }
      if (delivery) return delivery;
      throw new GlissadeError("not_cached", "The image is not in the cache");
    } catch (error) {
      throw this.#withCauses(toGlissadeError(error, "internal", "The image could not be loaded"));
    }
  }

  /** The tier that `run` would answer from, found without any pixel work. */
  async locate(): Promise<Exclude<Tier, "source"> | undefined> {
    const held = await this.#fromMemory();
    if (held) return held.from as "active" | "memory";
    for (let stage = this.#after("start"); stage; stage = this.#after(stage)) {
      if (stage === "resource" && await this.#storedVariant()) return stage;
      if (stage === "data" && await this.#storedOriginal()) return stage;
    }
  }

  #after(stage: Stage | "start"): Stage | undefined {
    const { strategy, mode } = this.#request;
    // Without a store, or with new bytes in hand, there is nothing to look for.
    const useful = this.#services.storage && !this.validator.replacement;
    return nextStage(stage, useful ? strategy : "none", mode === "cache-only");
  }

  /** A result in memory that needs confirming first, by the shared store or by its source. */
  async #fromMemory(): Promise<Delivery | undefined> {
    const { memory, now } = this.#services;
    const { skipMemoryCache, variantKey } = this.#request;
    const held = skipMemoryCache ? undefined : memory.get(variantKey.text);
    if (!held) return;
    const from = held.leases > 0 ? "active" : "memory";
    this.#hold(held);
    if (now() >= held.recheckAt) {
      if (await this.#tryStore(this.validator.isGoneFromStore(held.revision))) {
        memory.delete(held);
        return;
      }
      held.recheckAt = this.#recheckAt;
    }
    const revision = await this.#confirm(held.revision);
    if (!revision) return;
    held.revision = revision;
    return this.#deliver(held, from);
  }

  async #fromStoredVariant(): Promise<Delivery | undefined> {
    const found = await this.#storedVariant();
    if (!found) return;
    const resource = this.#toResource(found.bytes, found.variant, found.revision);
    // Writing the renewal into the variant keeps later hits down to one read.
    this.#keep(resource, found.renewed && worthStoring(this.#request, found.revision));
    return this.#deliver(resource, "resource");
  }

  async #fromStoredOriginal(): Promise<Delivery | undefined> {
    // A sibling's download is at least as new as anything stored.
    if (this.#request.mode !== "cache-only" && this.#originals.borrow(this.#request)) return;
    const original = await this.#storedOriginal();
    if (!original) return;
    try {
      const resource = await this.#render(original);
      this.#keep(resource, true);
      return this.#deliver(resource, "data");
    } catch (error) {
      if (!(error instanceof GlissadeError && error.code === "damaged")) throw error;
      this.#causes.push(error);
      await this.#services.storage!.delete(this.#request.originalKey);
    }
  }

  async #fromSource(): Promise<Delivery> {
    const original = this.validator.replacement ?? this.#originals.borrow(this.#request) ??
      await this.#download();
    this.#originals.lend(this.#request, this.#task, original);
    const resource = await this.#render(original);
    this.#originals.adopt(this.#request, original, this.#task, this.validator.outdated);
    this.#keep(resource, true);
    return this.#deliver(resource, "source");
  }

  async #storedVariant(): Promise<
    (Original & { variant: VariantFacts; renewed: boolean }) | undefined
  > {
    const { storage, settings } = this.#services;
    const entry = await this.#tryStore(storage!.read(this.#request.variantKey));
    if (!entry?.variant) return;
    const stored = toRevision(entry.source, this.#request.source.kind, settings.freshness);
    const revision = await this.#confirm(stored);
    const renewed = revision?.checkedAt !== stored.checkedAt;
    return revision && { bytes: entry.body, variant: entry.variant, revision, renewed };
  }

  async #storedOriginal(): Promise<Original | undefined> {
    const stored = await this.#tryStore(this.#originals.readStored(this.#request, this.#task));
    const revision = stored && await this.#confirm(stored.revision);
    return revision && { bytes: stored.bytes, revision };
  }

  async #download(): Promise<Original> {
    // There is no point in a download that pixel work would then turn away.
    this.#services.renders.queue.assertRoom(this.#task.priority);
    const download = this.#originals.download(this.#request, this.#task);
    return await this.#timed("source", download) as Original;
  }

  async #render({ bytes: source, revision }: Original): Promise<Resource> {
    const { renders, pool, monitor, hashBytes } = this.#services;
    const { originalKey, recipe } = this.#request;
    const rendering = renders.render(
      originalKey.text + revision.digest,
      source,
      recipe,
      this.#task,
    );
    const { bytes, ...facts } = await this.#timed("render", rendering);
    monitor.counts.renders++;
    const etag = recipe.output === "encoded" ? (await hashBytes(bytes)).slice(0, 32) : "";
    const resource = this.#toResource(bytes, { ...facts, etag }, revision);
    if (recipe.output === "bitmap") resource.recycle = () => pool.give(bytes);
    return resource;
  }

  /** Puts a result in the caches that may have it. */
  #keep(resource: Resource, write: boolean): void {
    const { memory, storage } = this.#services;
    const { variantKey, skipMemoryCache, recipe } = this.#request;
    const { revision, bytes, contentType, width, height, etag } = resource;
    if (!this.#originals.mayKeep(this.#request, revision, this.#task)) return;
    if (!skipMemoryCache) memory.add(resource);
    if (write && stores("resource", this.#request)) {
      // A bitmap's buffer may be recycled before the write happens.
      const body = recipe.output === "bitmap" ? bytes.slice() : bytes;
      const variant = { contentType, width, height, etag };
      storage?.write(variantKey, { source: revision, variant, body }, this.#task.waitUntil);
    }
  }

  #toResource(bytes: Uint8Array, facts: VariantFacts, revision: Revision): Resource {
    const { text: key, source: group } = this.#request.variantKey;
    const { contentType, width, height, etag } = facts;
    return {
      key,
      group,
      size: bytes.length + key.length + RESOURCE_OVERHEAD,
      leases: 0,
      recycle: undefined,
      bytes,
      contentType,
      width,
      height,
      etag,
      revision,
      recheckAt: this.#recheckAt,
    };
  }

  /** Keeps a result from being evicted or recycled until every waiter has its own lease. */
  #hold(resource: Resource): void {
    this.#services.memory.hold(resource);
    this.#task.defer(() => this.#services.memory.release(resource));
  }

  #deliver(resource: Resource, from: Tier): Delivery {
    this.#hold(resource);
    const revalidated = this.validator.asked && this.#request.source.kind === "remote";
    return { resource, from, revalidated, timings: this.#timings };
  }

  #confirm(revision: Revision): Promise<Revision | undefined> {
    return this.#timed("source", this.validator.confirm(revision));
  }

  /** A failing store is a miss. Our own errors, such as a full queue, still end the load. */
  async #tryStore<T>(read: Promise<T>): Promise<T | undefined> {
    try {
      return await this.#timed("storage", read);
    } catch (error) {
      if (error instanceof GlissadeError && error.code === "overloaded") throw error;
      this.#causes.push(error);
    }
  }

  async #timed<T>(what: keyof Timings, work: Promise<T>): Promise<T> {
    const started = performance.now();
    try {
      return await work;
    } finally {
      this.#timings[what] += performance.now() - started;
    }
  }

  #withCauses(error: GlissadeError): GlissadeError {
    if (this.#causes.length === 0) return error;
    const cause = new AggregateError([...this.#causes, error], "Every stage failed");
    return new GlissadeError(error.code, error.message, { cause });
  }
}
