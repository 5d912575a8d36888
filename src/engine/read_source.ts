import { GlissadeError, toGlissadeError } from "../errors.ts";
import type { LoaderResponse } from "./loader.ts";
import type { Source } from "./request.ts";
import { timeLimit } from "./work/timers.ts";
import type { Waiter } from "./work/waiter.ts";

/** An answer in the 400s other than "not found": the origin works, and says no. */
export class OriginRefusal extends GlissadeError {}

/** What a source sent. `bytes` is absent when it said "not modified". */
export interface SourceAnswer {
  readonly headers: Headers;
  readonly bytes?: Uint8Array;
}

/** One exchange with a source, bounded in time and bytes even if the loader ignores both. */
export async function readSource(
  source: Source,
  headers: Headers,
  waiter: Waiter,
  { maxBytes, timeoutMs }: { maxBytes: number; timeoutMs: number },
): Promise<SourceAnswer> {
  const controller = new AbortController();
  const { signal } = controller;
  const exchange = async (): Promise<SourceAnswer> =>
    interpret(await source.read({ headers, signal, maxBytes }), headers, signal, maxBytes);
  try {
    return await timeLimit(
      waiter.race(exchange()),
      timeoutMs,
      () => new GlissadeError("timeout", `The source took over ${timeoutMs} ms`),
    );
  } catch (error) {
    controller.abort();
    throw toGlissadeError(error, "origin_failed", "The source could not be read");
  }
}

async function interpret(
  { status, headers, body }: LoaderResponse,
  asked: Headers,
  signal: AbortSignal,
  maxBytes: number,
): Promise<SourceAnswer> {
  const reader = body instanceof Uint8Array ? undefined : body?.getReader();
  const discard = (): void => void reader?.cancel().catch(() => {});
  try {
    signal.throwIfAborted();
    signal.addEventListener("abort", discard);
    if (status === 304 && (asked.has("if-none-match") || asked.has("if-modified-since"))) {
      return { headers };
    }
    if (status !== 200 && status !== 203) throw statusError(status);
    // The length of an encoded body says nothing about the bytes that come out of it.
    const promised = headers.has("content-encoding") ? 0 : Number(headers.get("content-length"));
    checkSize(promised, maxBytes);
    const bytes = reader ? await collect(reader, maxBytes) : body as Uint8Array ?? new Uint8Array();
    checkSize(bytes.length, maxBytes);
    if (bytes.length < promised) throw cutShort();
    return { headers, bytes };
  } finally {
    discard();
  }
}

async function collect(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  maxBytes: number,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for (;;) {
    const { done, value } = await reader.read().catch((cause) => Promise.reject(cutShort(cause)));
    if (done) break;
    checkSize(length += value.length, maxBytes);
    chunks.push(value);
  }
  const bytes = new Uint8Array(length);
  chunks.reduce((at, chunk) => (bytes.set(chunk, at), at + chunk.length), 0);
  return bytes;
}

/** Throws `too_large` for an original of more than `maxBytes`. */
export function checkSize(length: number, maxBytes: number): void {
  if (length > maxBytes) {
    throw new GlissadeError("too_large", `The source is larger than ${maxBytes} bytes`);
  }
}

export function notFound(): GlissadeError {
  return new GlissadeError("not_found", "There is no such image");
}

function statusError(status: number): GlissadeError {
  if (status === 404 || status === 410) return notFound();
  const refused = status >= 400 && status < 500 && status !== 408 && status !== 429;
  const message = `The origin answered with status ${status}`;
  return new (refused ? OriginRefusal : GlissadeError)("origin_failed", message);
}

function cutShort(cause?: unknown): GlissadeError {
  return new GlissadeError("origin_failed", "The source's body was cut short", { cause });
}
