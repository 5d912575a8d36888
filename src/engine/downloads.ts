import { addConditions, keptHeaders, type Revision, toRevision } from "./freshness.ts";
import { readSource } from "./read_source.ts";
import type { LoadRequest } from "./request.ts";
import type { Services } from "./services.ts";
import { Queue, type Ticket } from "./work/queue.ts";

/** The outcome of asking a source. `bytes` is absent after a 304. */
export interface Download {
  readonly revision: Revision;
  readonly bytes?: Uint8Array;
}

/** Bounds how many originals are on their way into memory. */
export class Downloads {
  /** For remote sources. */
  readonly remote: Queue;
  /** For local sources and stored originals, which a stalled origin must not hold up. */
  readonly local: Queue;
  readonly #services: Services;

  constructor(services: Services) {
    const { settings, renders, now } = this.#services = services;
    const { maxDownloads, maxQueue: maxWaiting } = settings.limits;
    const shared = { maxWaiting, paused: () => renders.backlogged, now };
    this.remote = new Queue({ name: "downloads", concurrency: maxDownloads, ...shared });
    this.local = new Queue({ name: "reads", concurrency: Math.ceil(maxDownloads / 2), ...shared });
  }

  advance(): void {
    this.remote.advance();
    this.local.advance();
  }

  /** Reads the source, or with `known` asks whether it has changed. */
  run(request: LoadRequest, known: Revision | undefined, ticket: Ticket): Promise<Download> {
    const download = () => this.#download(request, known, ticket);
    if (request.source.kind === "remote") return this.remote.run(ticket, download);
    // Hits on local files need this check every second, and must go on under overload.
    return known ? download() : this.local.run(ticket, download);
  }

  async #download(
    request: LoadRequest,
    known: Revision | undefined,
    ticket: Ticket,
  ): Promise<Download> {
    const { settings, monitor, now, hashBytes } = this.#services;
    const { limits: { maxBytes }, timeouts: { sourceMs: timeoutMs }, freshness } = settings;
    const asked = new Headers(request.headers as [string, string][]);
    if (known) {
      addConditions(asked, known);
      monitor.counts.revalidations++;
    }
    const checkedAt = now();
    const answer = await readSource(request.source, asked, ticket, { maxBytes, timeoutMs });
    const bytes = answer.bytes ?? (known ? undefined : new Uint8Array());
    monitor.counts.bytesRead += bytes?.length ?? 0;
    const digest = bytes ? await hashBytes(bytes) : known!.digest;
    const headers = keptHeaders(answer.headers, bytes ? undefined : known);
    const revision = toRevision({ digest, checkedAt, headers }, request.source.kind, freshness);
    return { bytes, revision };
  }
}
