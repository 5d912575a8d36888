import { GlissadeError } from "../../../errors.ts";
import type { Buffers } from "../../bitmap.ts";
import { hasText } from "../../bytes.ts";
import { estimateJpegDecode, estimateResample } from "../../kernels/kernels.ts";
import { giveBack, wholeOf } from "../../pixels.ts";
import { type KernelSlot, resample } from "../../resampler.ts";
import type { OwnCodec, Picture, Source, Target } from "../../source.ts";
import type { WasmLoader } from "../../wasm.ts";
import { type JpegHeader, readJpegHeader, stripJpeg } from "./header.ts";
import { JpegLibraries } from "./libraries.ts";

export const JPEG_FORMAT = {
  format: "jpeg",
  contentType: "image/jpeg",
  opaque: true,
  maxSide: 65_500,
} as const;

export const DEFAULT_JPEG_QUALITY = 80;

/** `maxMemory` guards the fall-backs, which need more than the header led us to expect. */
export function createJpegCodec(
  wasm: WasmLoader,
  kernels: KernelSlot,
  maxMemory: number,
): OwnCodec {
  const libraries = new JpegLibraries(wasm);

  async function fallBack(
    bytes: Uint8Array,
    header: JpegHeader,
    shrink: number,
    buffers: Buffers,
  ): Promise<{ picture: Picture; shrink: number }> {
    const afford = (shrink: number): void => {
      if (libraryMemory(header, shrink) <= maxMemory) return;
      throw new GlissadeError(
        "too_large",
        "The JPEG is damaged or unusual, and too large to recover",
      );
    };
    try {
      afford(shrink);
      return { picture: await libraries.scaled(bytes, header, shrink, buffers), shrink };
    } catch (error) {
      if (header.components === 4) throw error;
      afford(1);
      return { picture: await libraries.whole(bytes, buffers), shrink: 1 };
    }
  }

  function open(bytes: Uint8Array): Source | undefined {
    if (!hasText(bytes, 0, "\xff\xd8\xff")) return undefined;
    const header = readJpegHeader(bytes);

    async function decodeTo(targets: readonly Target[], buffers: Buffers): Promise<Picture[]> {
      const direct = (some: readonly Target[]) =>
        kernels.use((kernel) => kernel.decodeJpeg(bytes, some, buffers));
      const together = await direct(targets);
      if (together) return together;
      // Damage can lie in a scan that only some sizes read.
      const results: Picture[] = [], left: number[] = [];
      for (const [i, target] of targets.entries()) {
        const alone = targets.length > 1 && await direct([target]);
        if (alone) results[i] = alone[0];
        else left.push(i);
      }
      const clean = stripJpeg(bytes);
      // Each target gets the scale that it would get alone.
      for (const wanted of new Set(left.map((i) => shrinkFor(targets[i])))) {
        const { picture, shrink } = await fallBack(clean, header, wanted, buffers);
        for (const i of left.filter((i) => shrinkFor(targets[i]) === wanted)) {
          results[i] = await resample(kernels, picture, shrunk(targets[i], shrink), buffers);
        }
        giveBack(picture, buffers);
      }
      return results;
    }

    const { width, height } = header;
    return {
      ...header,
      opaque: true,
      decodeTo,
      decode: async (buffers) =>
        (await decodeTo([{ region: wholeOf(header), width, height }], buffers))[0],
      memory: (target) =>
        estimateJpegDecode(bytes, target) ??
          3 * bytes.length + libraryMemory(header, shrinkFor(target)) +
            estimateResample(shrunk(target, shrinkFor(target))),
      strip: header.components === 4 ? undefined : () => stripJpeg(bytes),
    };
  }

  return {
    ...JPEG_FORMAT,
    open,
    encode: (bitmap, { quality = DEFAULT_JPEG_QUALITY }) =>
      kernels.use((kernel) => kernel.encodeJpeg(bitmap, quality)),
    // Up to 6 MiB of tokens, a row of blocks, and the file in and out of the heap.
    encodeMemory: ({ width, height }) =>
      Math.min(7e6, 12 * width * height) + 200 * width + 2 * width * height,
    trim: () => libraries.trim(),
  };
}

/** Leaves Lanczos a factor of at least 1.5, since a scaled decode alone aliases. */
function shrinkFor({ region, width, height }: Target): number {
  const spare = Math.min(region.width / width, region.height / height) / 1.5;
  return [8, 4, 2].find((shrink) => shrink <= spare) ?? 1;
}

function shrunk(target: Target, by: number): Target {
  const { x, y, width, height } = target.region;
  return { ...target, region: { x: x / by, y: y / by, width: width / by, height: height / by } };
}

/** Planes, interleaved samples and our copy, and for a progressive file every coefficient. */
function libraryMemory(
  { width, height, components, progressive }: JpegHeader,
  shrink: number,
): number {
  const decoded = (components === 4 ? 17 : 12) / shrink ** 2;
  return width * height * (decoded + (progressive ? 2 * components : 0));
}
