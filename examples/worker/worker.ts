import { images } from "@glissade/images/hono";
import { type R2BucketLike, r2Cache, r2Source } from "@glissade/images/r2";
import { createEngine } from "@glissade/images/workerd";
import { type ExecutionContext, Hono } from "hono";

interface Env {
  /** Originals, served at /img/<key>. */
  readonly ORIGINALS: R2BucketLike;
  readonly CACHE: R2BucketLike;
  /** Origins that /img?url= may fetch, separated by commas. */
  readonly ALLOW?: string;
  readonly GLISSADE_PURGE_TOKEN?: string;
  readonly GLISSADE_SIGNING_KEY?: string;
}

const CACHE_BYTES = 5e9;

function createApp(env: Env): Hono {
  const engine = createEngine({
    source: r2Source(env.ORIGINALS),
    diskCache: r2Cache(env.CACHE),
    allow: env.ALLOW ? env.ALLOW.split(/, */) : undefined,
  });
  const route = images(engine, {
    purgeToken: env.GLISSADE_PURGE_TOKEN,
    signingKey: env.GLISSADE_SIGNING_KEY?.split(/, */),
  });
  return new Hono().use("/img/*", route);
}

/** One for the isolate, so that its requests share jobs and the memory cache. */
let app: Hono | undefined;

export default {
  fetch(request: Request, env: Env, context: ExecutionContext): Response | Promise<Response> {
    return (app ??= createApp(env)).fetch(request, env, context);
  },

  async scheduled(_event: unknown, env: Env): Promise<void> {
    await r2Cache(env.CACHE).prune({ maxBytes: CACHE_BYTES });
  },
};
