// The yardstick for hits: a route that does nothing but send one file's bytes.

import { Hono } from "npm:hono@4.13.27";

// As many copies as the product has variants, so that both strain the processor's cache alike.
const [path, copies] = Deno.args;
const bodies = Array.from({ length: Number(copies) }, () => Deno.readFileSync(path));
let turn = 0;
const headers = { "content-type": "image/jpeg", "cache-control": "max-age=60", "etag": '"1"' };
const app = new Hono().get(
  "/img/*",
  () => new Response(bodies[turn++ % bodies.length], { headers }),
);
Deno.serve({ hostname: "127.0.0.1", port: 0 }, app.fetch);
