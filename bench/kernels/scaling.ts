// How the kernels' cost grows with more sizes and with more pixels:
//   deno run -A bench/kernels/scaling.ts [FOLDER_OF_JPEGS]

import { estimateJpegDecode, type Target } from "../../src/imaging/kernels/kernels.ts";
import { BufferPool } from "../../src/memory/buffer_pool.ts";
import { kernels, whole } from "../../tests/kernels/support.ts";
import { drawPhoto, loadPhotos, type Photo } from "./photos.ts";

const WIDTHS = [320, 480, 640, 800, 1024, 1280];
const pool = new BufferPool(2 ** 27);

function targetOf(photo: Photo, width: number): Target {
  return whole(photo, width, Math.round(photo.height * width / photo.width));
}

/** The least milliseconds, of several runs, to decode once and write a JPEG of each width. */
function time(photo: Photo, widths: number[]): number {
  const targets = widths.map((width) => targetOf(photo, width));
  return Math.min(...Array.from({ length: 7 }, () => {
    const started = performance.now();
    for (const bitmap of kernels.decodeJpeg(photo.bytes, targets, pool)!) {
      kernels.encodeJpeg(bitmap, 80);
      pool.give(bitmap.data);
    }
    return performance.now() - started;
  }));
}

console.log(`Widths ${WIDTHS.join(", ")} together and apart, and the heap for 800 px:`);
for (const photo of await loadPhotos(Deno.args[0])) {
  const apart = WIDTHS.reduce((sum, width) => sum + time(photo, [width]), 0);
  const together = time(photo, WIDTHS);
  const heap = estimateJpegDecode(photo.bytes, targetOf(photo, 800))! / 1e6;
  console.log(
    `  ${photo.name}: ${together.toFixed(1)} ms of ${apart.toFixed(1)} ms, ` +
      `${(together / apart).toFixed(2)}x; ${heap.toFixed(1)} MB`,
  );
}

console.log("Ten times the pixels, to a quarter of the width:");
for (const progressive of [false, true]) {
  const small = time(await drawPhoto(1600, 1200, progressive), [400]);
  const large = time(await drawPhoto(5060, 3795, progressive), [1265]);
  console.log(
    `  ${progressive ? "progressive" : "baseline"}: ${(large / small).toFixed(1)}x the time`,
  );
}
