import type { Bitmap, Buffers } from "../../bitmap.ts";
import type { Codec } from "../../codec.ts";
import { Slot } from "../../hosts/slot.ts";
import { wholeOf } from "../../pixels.ts";
import type { OwnCodec, Source, Target } from "../../source.ts";
import type { WasmLoader } from "../../wasm.ts";
import { embeddedPixels } from "./embedded.ts";
import { readSvgHeader, SVG_FORMAT } from "./header.ts";
import { framed } from "./frame.ts";
import { Resvg } from "./resvg.ts";

/** Settings for rasterising SVG. */
export interface SvgOptions {
  /**
   * TrueType or OpenType files for `<text>`, which is left out without any. Text in a family that
   * is not among them takes the first.
   */
  readonly fonts?: readonly Uint8Array[];
}

/** Rasterises SVG with resvg, at the size that is asked for. */
export function createSvgCodec(wasm: WasmLoader, { fonts = [] }: SvgOptions = {}): Codec {
  const slot = new Slot(wasm, "resvg", (module) => new Resvg(module));

  function open(bytes: Uint8Array): Source | undefined {
    const header = readSvgHeader(bytes);
    if (!header) return undefined;
    const { width, height } = header;

    async function decodeTo(targets: readonly Target[], buffers: Buffers): Promise<Bitmap[]> {
      const bitmaps = [];
      for (const target of targets) {
        bitmaps.push(
          await slot.use((resvg) => resvg.render(framed(header!, target), fonts, buffers)),
        );
      }
      return bitmaps;
    }

    return {
      width,
      height,
      lossless: true,
      vector: true,
      decodeTo,
      decode: async (buffers) =>
        (await decodeTo([{ region: wholeOf(header), width, height }], buffers))[0],
      // The tree, the pictures in it, and the canvas with a few layers for groups and filters.
      memory: (target) =>
        16 * bytes.length + 12 * embeddedPixels(header.rest) +
        20 * target.width * target.height,
    };
  }

  const codec: OwnCodec = { ...SVG_FORMAT, open, trim: () => slot.trim() };
  return codec;
}
