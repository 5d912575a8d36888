import type { Bitmap, Buffers } from "../../bitmap.ts";
import type { Codec } from "../../codec.ts";
import { Slot } from "../../hosts/slot.ts";
import { copyRect, wholeOf } from "../../pixels.ts";
import type { OwnCodec, Source, Target } from "../../source.ts";
import type { WasmLoader } from "../../wasm.ts";
import { createPngCodec } from "../png/png.ts";
import { embeddedPixels } from "./embedded.ts";
import { readSvgHeader, SVG_FORMAT, type SvgHeader } from "./header.ts";
import { framed, withLeadIn } from "./frame.ts";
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
  const slot = new Slot(wasm, "resvg", (module) => new Resvg(module, fonts));
  const png = createPngCodec(wasm);

  async function draw(header: SvgHeader, target: Target, buffers: Buffers): Promise<Bitmap> {
    const view = withLeadIn(target), { width, height } = target;
    const file = await slot.use((resvg) => resvg.render(framed(header, view)));
    const drawn = await png.open!(file)!.decode(buffers);
    const part = copyRect(
      drawn,
      { x: view.width - width, y: view.height - height, width, height },
      buffers,
    );
    buffers.give(drawn.data);
    return part;
  }

  function open(bytes: Uint8Array): Source | undefined {
    const header = readSvgHeader(bytes);
    if (!header) return undefined;
    const { width, height } = header;
    return {
      width,
      height,
      lossless: true,
      vector: true,
      decode: (buffers) => draw(header, { region: wholeOf(header), width, height }, buffers),
      async decodeTo(targets, buffers): Promise<Bitmap[]> {
        const bitmaps = [];
        for (const target of targets) bitmaps.push(await draw(header, target, buffers));
        return bitmaps;
      },
      memory(target): number {
        const view = withLeadIn(target);
        // The tree, the pictures in it, and the canvas with its copies and a few layers.
        return 16 * bytes.length + 12 * embeddedPixels(header.rest) + 28 * view.width * view.height;
      },
    };
  }

  const codec: OwnCodec = {
    ...SVG_FORMAT,
    open,
    trim(): void {
      slot.trim();
      png.trim!();
    },
  };
  return codec;
}
