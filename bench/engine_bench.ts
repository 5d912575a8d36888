// One load of a 6 MP photo at 400 px, from each tier.

import { createEngine, type LoadOptions, type Tier } from "../mod.ts";
import { fileCache } from "../src/exports/fs.ts";
import { drawPhoto } from "./photos.ts";

const { bytes } = await drawPhoto(3000, 2000);
const directory = Deno.makeTempDirSync();
addEventListener("unload", () => Deno.removeSync(directory, { recursive: true }));

const load = () => Promise.resolve({ status: 200, headers: new Headers(), body: bytes });
const engine = createEngine({ source: { id: "bench", load }, diskCache: fileCache(directory) });
await engine.preload("photos/a.jpg", { width: 400 });

function bench(name: string, tier: Tier, options: LoadOptions): void {
  Deno.bench(name, async () => {
    using image = await engine.load("photos/a.jpg", options);
    if (image.from !== tier) throw new Error(`Expected ${tier}, but ${image.from} answered`);
  });
}

bench("memory hit", "memory", { width: 400 });
bench("disk hit", "resource", { width: 400, skipMemoryCache: true });
bench("miss", "source", { width: 400, skipMemoryCache: true, strategy: "none" });
