import { createEngine } from "@glissade/images";
import { folder } from "@glissade/images/fs";
import { images } from "@glissade/images/hono";
import { kvCache } from "@glissade/images/kv";
import { Hono } from "hono";

const engine = createEngine({
  source: folder("./images", { id: "images" }),
  allow: Deno.env.get("ALLOW")?.split(","),
  // Every instance shares this cache, and sees the others' purges within 30 seconds.
  diskCache: kvCache(() => Deno.openKv(Deno.env.get("KV_PATH"))),
  // For an instance with 512 MB of memory.
  memoryBytes: 32e6,
  limits: { maxMemory: 200e6, maxBytes: 20e6, maxDownloads: 6, maxPendingWriteBytes: 32e6 },
});

const route = images(engine, { purgeToken: Deno.env.get("GLISSADE_PURGE_TOKEN") });

Deno.serve(new Hono().use("/img/*", route).fetch);
