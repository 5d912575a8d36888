// Each kernel beside native sharp on one thread:
//   deno bench -A --no-check bench/kernels_bench.ts [-- FOLDER_OF_JPEGS]

import sharp from "npm:sharp@0.35.6";
import { BufferPool } from "../src/memory/buffer_pool.ts";
import { fromPixels, kernels, scene, whole } from "../tests/kernels/support.ts";
import { loadPhotos } from "./photos.ts";

sharp.concurrency(1);
sharp.cache(false);
const pool = new BufferPool(2 ** 27);

function compare(group: string, ours: () => unknown, theirs: () => Promise<unknown>): void {
  Deno.bench("kernels", { group }, () => void ours());
  Deno.bench("sharp", { group, baseline: true }, async () => void await theirs());
}

for (const photo of await loadPhotos(Deno.args[0])) {
  for (const width of [256, 800]) {
    const target = whole(photo, width, Math.round(photo.height * width / photo.width));
    compare(`${photo.name} to a JPEG of ${width} px`, () => {
      const [bitmap] = kernels.decodeJpeg(photo.bytes, [target], pool)!;
      kernels.encodeJpeg(bitmap, 80);
      pool.give(bitmap.data);
    }, () => sharp(photo.bytes).resize(width).jpeg({ quality: 80 }).toBuffer());
  }
}

const opaque = scene(2000, 1500);
const translucent = {
  ...opaque,
  data: opaque.data.map((value, i) => i % 4 === 3 ? i % 251 : value),
};
for (const [name, bitmap] of Object.entries({ opaque, translucent })) {
  const raw = { width: 2000, height: 1500, channels: 4 } as const;
  compare(
    `resample 3 MP to 800 px, ${name}`,
    () => pool.give(kernels.resample(bitmap, whole(bitmap, 800, 600), pool).data),
    () => sharp(bitmap.data, { raw }).resize(800).raw().toBuffer(),
  );
}

compare(
  "encode 3 MP",
  () => kernels.encodeJpeg(opaque, 80),
  () => fromPixels(opaque).jpeg({ quality: 80 }).toBuffer(),
);
