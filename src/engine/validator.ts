import { GlissadeError } from "../errors.ts";
import { later, type Revision, toRevision } from "./freshness.ts";
import { renewalKey } from "./keys.ts";
import { type Originals, worthStoring } from "./originals.ts";
import { OriginRefusal } from "./read_source.ts";
import type { LoadRequest } from "./request.ts";
import type { Original } from "./resource.ts";
import type { Services } from "./services.ts";
import { stores } from "./stages.ts";
import type { Task } from "./work/task.ts";

/** Decides, for one job, whether what a cache holds may be served. It asks the source if it must. */
export class Validator {
  /** True once the source has been asked. */
  asked = false;
  /** True if something stale was let through, to be revalidated in the background. */
  owesRevalidation = false;
  /** The last revision that was turned down. */
  outdated: Revision | undefined;
  /** What the source sent in its place. */
  replacement: Original | undefined;
  readonly #services: Services;
  readonly #originals: Originals;
  readonly #request: LoadRequest;
  readonly #job: Task<unknown>;

  constructor(services: Services, originals: Originals, request: LoadRequest, job: Task<unknown>) {
    this.#services = services;
    this.#originals = originals;
    this.#request = request;
    this.#job = job;
  }

  /** Gives the revision under which bytes made from `held` may be served, if they may. */
  async confirm(held: Revision): Promise<Revision | undefined> {
    // A purge has come since the read began, and has erased what would show it to be outdated.
    if (this.#job.revoked) return undefined;
    let revision: Revision | undefined = this.#originals.latest(this.#request, held);
    if (!this.#isFresh(revision)) revision = await this.#withStoredRenewal(revision);
    if (revision.digest === held.digest && !this.#isFresh(revision)) {
      revision = await this.#resolveStale(revision);
    }
    if (revision?.digest === held.digest) return revision;
    this.outdated = held;
  }

  /** Whether another instance has purged or replaced a variant that this one holds in memory. */
  async isGoneFromStore(held: Revision): Promise<boolean> {
    const { variantKey } = this.#request;
    const storage = this.#services.storage!;
    if (!stores("resource", this.#request)) {
      return await storage.wasPurged(variantKey.source, held) ||
        await storage.wasPurged(undefined, held);
    }
    return (await storage.read(variantKey))?.source.digest !== held.digest;
  }

  #isFresh({ trustedUntil }: Revision): boolean {
    return this.#request.mode !== "refresh" && this.#services.now() < trustedUntil;
  }

  /** Another instance, or this one before a restart, may have revalidated already. */
  async #withStoredRenewal(revision: Revision): Promise<Revision> {
    const { storage, settings } = this.#services;
    if (!storage || !worthStoring(this.#request, revision)) return revision;
    const entry = await storage.read(renewalKey(this.#request.originalKey)).catch(() => undefined);
    // This instance may have heard something in the meantime, too.
    const latest = this.#originals.latest(this.#request, revision);
    return entry ? later(latest, toRevision(entry.source, "remote", settings.freshness)) : latest;
  }

  async #resolveStale(stale: Revision): Promise<Revision | undefined> {
    const { mode, source } = this.#request;
    const { now, monitor } = this.#services;
    if (mode === "cache-only") {
      const usableUntil = Math.max(stale.staleWhileRevalidateUntil, stale.staleIfErrorUntil);
      return source.kind === "local" || now() < usableUntil ? stale : undefined;
    }
    if (mode === "normal" && now() < stale.staleWhileRevalidateUntil) {
      this.owesRevalidation = true;
      return stale;
    }
    this.asked = true;
    try {
      const { revision, bytes } = this.#originals.borrow(this.#request) ??
        await this.#originals.download(this.#request, this.#job, stale);
      if (bytes && revision.digest !== stale.digest) this.replacement = { revision, bytes };
      return revision;
    } catch (error) {
      if (mode !== "normal" || !isOutage(error) || now() >= stale.staleIfErrorUntil) throw error;
      this.#job.throwIfCancelled();
      monitor.emit({ type: "revalidation-error", source: source.name, error });
      return stale;
    }
  }
}

/** The failures that `stale-if-error` covers: no answer, rather than the answer "no". */
function isOutage(error: unknown): boolean {
  return error instanceof GlissadeError && !(error instanceof OriginRefusal) &&
    ["origin_failed", "timeout", "overloaded"].includes(error.code);
}
