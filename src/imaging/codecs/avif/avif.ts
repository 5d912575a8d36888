import { GlissadeError } from "../../../errors.ts";
import type { Bitmap, Buffers } from "../../bitmap.ts";
import { damaged } from "../../bytes.ts";
import type { Codec } from "../../codec.ts";
import { jsquashSlot } from "../../hosts/jsquash_builds.ts";
import { copyRect } from "../../pixels.ts";
import type { OwnCodec, Source } from "../../source.ts";
import type { WasmLoader } from "../../wasm.ts";
import { isAvif } from "../signatures.ts";
import { readAvifHeader } from "./header.ts";
import { repair } from "./items.ts";
import { stripAvif } from "./strip.ts";

/** About as faithful as JPEG and WebP at their default of 80. */
const DEFAULT_QUALITY = 60;

/** 8-bit 4:2:0, with alpha at the colour's quality. */
const SETTINGS = { speed: 8, subsample: 1, bitDepth: 8, qualityAlpha: -1 };

/** Each module's heap starts at this size. */
const HEAP = 16 * 1024 * 1024;

/** Reads and writes AVIF stills with libavif. Of an image sequence it reads the first frame. */
export function createAvifCodec(wasm: WasmLoader): Codec {
  const decoder = jsquashSlot(wasm, "avif_decoder"), encoder = jsquashSlot(wasm, "avif_encoder");

  function open(bytes: Uint8Array): Source | undefined {
    if (!isAvif(bytes)) return undefined;
    const { coded, crop, bytesPerPixel, ...described } = readAvifHeader(bytes);

    async function decode(buffers: Buffers): Promise<Bitmap> {
      const read = (file: Uint8Array) =>
        decoder.use((library) => {
          // The AV1 stream has a size of its own, which the header cannot vouch for.
          library.heapLimit = 2 * memory();
          return library.decode(file, buffers, 8);
        });
      const bitmap = await read(bytes).catch((error) => {
        if (error instanceof GlissadeError) throw error;
        return read(repair(bytes));
      });
      if (bitmap.width !== coded.width || bitmap.height !== coded.height) {
        throw damaged("AVIF", "its pixel data differs in size from its header");
      }
      if (crop.width === coded.width && crop.height === coded.height) return bitmap;
      const part = copyRect(bitmap, crop, buffers);
      buffers.give(bitmap.data);
      return part;
    }

    const memory = () => HEAP + coded.width * coded.height * bytesPerPixel;
    const { width, height } = crop;
    return { ...described, width, height, decode, memory, strip: () => stripAvif(bytes) };
  }

  const codec: OwnCodec = {
    format: "avif",
    contentType: "image/avif",
    // libavif's own default limit, which browsers keep.
    maxSide: 32_768,
    open,
    encode: (bitmap, { quality = DEFAULT_QUALITY }) =>
      encoder.use((library) => library.encode(bitmap, { ...SETTINGS, quality })),
    encodeMemory: (pixels) => HEAP + pixels * 40,
    trim(): void {
      decoder.trim();
      encoder.trim();
    },
  };
  return codec;
}
