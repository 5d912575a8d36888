// Glissade beside sharp, wasm-vips and photon, from JPEG photos to JPEG and WebP at quality 80:
//   deno run -A bench/compare.ts [FOLDER_OF_JPEGS]
// With no folder it draws its own photos. The libraries take turns, so that a busy machine slows
// them alike, and a time is the median of the runs after the warm-up.

import { cpus } from "node:os";
import sharp from "npm:sharp@0.35.6";
import { difference } from "../tests/kernels/support.ts";
import { type Format, loadPeers, type Peer } from "./peers.ts";
import { loadPhotos, type Photo } from "./photos.ts";
import { geometricMean, mean, median } from "./statistics.ts";

const WIDTHS = [256, 800];
const WARM_UP = 2;
const RUNS = 5;

interface Figures {
  ms: number;
  bytes: number;
  psnr: number;
}

/** Against libvips's Lanczos resize of the photo without its fastest shrink-on-load. */
async function psnr(file: Uint8Array, photo: Photo, autoOrient: boolean): Promise<number> {
  const { data, info } = await sharp(file).removeAlpha().raw().toBuffer({
    resolveWithObject: true,
  });
  const ideal = await sharp(photo.bytes, { autoOrient })
    .resize(info.width, info.height, { fit: "fill", fastShrinkOnLoad: false }).raw().toBuffer();
  return difference(data, ideal).psnr;
}

async function measure(
  peers: Peer[],
  photo: Photo,
  width: number,
  format: Format,
): Promise<Figures[]> {
  const upright = (await sharp(photo.bytes).metadata()).autoOrient;
  const storedWidth = Math.round(width * photo.width / upright.width);
  const times = peers.map((): number[] => []), files: Uint8Array[] = [];
  for (let run = 0; run < WARM_UP + RUNS; run++) {
    for (const [i, peer] of peers.entries()) {
      const started = performance.now();
      files[i] = await peer.resize(photo, peer.orients ? width : storedWidth, format);
      times[i].push(performance.now() - started);
    }
  }
  return await Promise.all(peers.map(async ({ orients }, i) => ({
    ms: median(times[i].slice(WARM_UP)),
    bytes: files[i].length,
    psnr: await psnr(files[i], photo, orients),
  })));
}

const peers = await loadPeers(), photos = await loadPhotos(Deno.args[0]);
const labelWidth = Math.max(...photos.map(({ name }) => name.length)) + 8;

function printRow(label: string, cells: string[][]): void {
  const columns = cells.map((cell) => cell.map((text) => text.padStart(10)).join(""));
  console.log([label.padEnd(labelWidth), ...columns].join(" |"));
}

console.log(
  `${cpus()[0].model}, Deno ${Deno.version.deno}, one thread. photon's WebP is lossless.`,
);
for (const format of ["jpeg", "webp"] as const) {
  console.log();
  printRow(`To ${format}`, peers.map(({ name }) => [name, "", ""]));
  const rows: Figures[][] = [];
  for (const photo of photos) {
    for (const width of WIDTHS) {
      const row = await measure(peers, photo, width, format);
      rows.push(row);
      printRow(
        `${photo.name} ${width} px`,
        row.map(({ ms, bytes, psnr }) => [
          `${ms.toFixed(1)} ms`,
          `${(bytes / 1000).toFixed(1)} kB`,
          `${psnr.toFixed(1)} dB`,
        ]),
      );
    }
  }
  printRow(
    `Against ${peers[0].name}`,
    peers.map((_, i) => [
      `${geometricMean(rows.map((row) => row[i].ms / row[0].ms)).toFixed(2)}x`,
      `${geometricMean(rows.map((row) => row[i].bytes / row[0].bytes)).toFixed(2)}x`,
      `${mean(rows.map((row) => row[i].psnr - row[0].psnr)).toFixed(1)} dB`,
    ]),
  );
}
// wasm-vips keeps its threads alive.
Deno.exit();
