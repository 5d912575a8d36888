import { Hono } from "npm:hono@4.13.27";
import { images } from "../../src/exports/hono.ts";
import { avif } from "../../src/exports/workerd/avif.ts";
import { createEngine } from "../../src/exports/workerd/mod.ts";
import { mozjpeg } from "../../src/exports/workerd/mozjpeg.ts";
import { svg } from "../../src/exports/workerd/svg.ts";
import { tiff } from "../../src/exports/workerd/tiff.ts";
import { r2Cache } from "../../storage_adapters/r2/mod.ts";

function createApp(env) {
  const engine = createEngine({
    allow: [env.ALLOW],
    diskCache: r2Cache(env.CACHE),
    codecs: [avif(), tiff(), svg(), mozjpeg()],
    freshness: { memoryTtl: 0.3 },
  });
  const impatient = createEngine({ allow: [env.ALLOW], timeouts: { loadMs: 2000 } });
  return new Hono()
    .use("/img", images(engine, { purgeToken: "t" }))
    .use("/impatient", images(impatient))
    .get("/stats", (c) => c.json(engine.stats()))
    .get("/abandon", async (c) => {
      // With no waitUntil, this load is frozen when the response has been sent.
      impatient.load(c.req.query("url"), { width: 30 }).catch(() => {});
      await new Promise((resolve) => setTimeout(resolve, 300));
      return c.text("gone");
    });
}

let app;

export default {
  fetch: (request, env, context) => (app ??= createApp(env)).fetch(request, env, context),
};
