import type { Bitmap, Buffers } from "../../bitmap.ts";
import { bigEndian, damaged, hasText, unsupported, viewOf } from "../../bytes.ts";
import { fromPatches } from "../../canvas.ts";
import { heapBytes, instantiate, type WasmFunction, writeHeap } from "../../hosts/imports.ts";
import { Slot } from "../../hosts/slot.ts";
import type { Size } from "../../orientation.ts";
import { takeBitmap } from "../../pixels.ts";
import type { OwnCodec, Source } from "../../source.ts";
import type { WasmLoader } from "../../wasm.ts";
import { exifOrientation } from "../ifd.ts";
import { inflateInto } from "../inflate.ts";
import { readApng, writeApng } from "./apng.ts";
import { type Chunk, PNG_SIGNATURE, readChunks, writeChunk, writePng } from "./chunks.ts";
import { encodePng } from "./encode.ts";

type Decoder =
  & { memory: WebAssembly.Memory }
  & Record<"walloc" | "wfree" | "decode" | "width" | "height", WasmFunction>;

/** The bit depths that each colour type allows. */
const DEPTHS: Readonly<Record<number, number[]>> = {
  0: [1, 2, 4, 8, 16],
  2: [8, 16],
  3: [1, 2, 4, 8],
  4: [8, 16],
  6: [8, 16],
};
const PIXEL_CHUNKS = ["IHDR", "PLTE", "tRNS", "IDAT"];
const ANIMATION_CHUNKS = ["acTL", "fcTL", "fdAT"];
/** Print profiles aside, none comes near this. */
const LARGEST_PROFILE = 2 * 1024 * 1024;

export function createPngCodec(wasm: WasmLoader): OwnCodec {
  const slot = new Slot(wasm, "png_decoder", instantiate<Decoder>);

  function decode(chunks: Uint8Array[], buffers: Buffers): Promise<Bitmap> {
    const file = writePng(chunks);
    return slot.use((decoder) => {
      const input = writeHeap(decoder.memory, decoder.walloc(file.length), file);
      const pixels = decoder.decode(input, file.length);
      if (pixels <= 0) throw damaged("PNG", "its pixel data is cut short or corrupt");
      const bitmap = takeBitmap(decoder.width(), decoder.height(), buffers);
      bitmap.data.set(heapBytes(decoder.memory, pixels, bitmap.data.length));
      decoder.wfree(pixels);
      decoder.wfree(input);
      return bitmap;
    });
  }

  function open(bytes: Uint8Array): Source | undefined {
    if (!hasText(bytes, 0, PNG_SIGNATURE)) return undefined;
    const chunks = readChunks(bytes), size = readSize(chunks), header = chunks[0].body;
    const find = (type: string) => chunks.find((chunk) => chunk.type === type)?.body;
    const only = (...types: string[]) =>
      chunks.filter(({ type }) => types.includes(type)).map(({ whole }) => whole);
    const colors = only("PLTE", "tRNS"), cicp = find("cICP");
    const animation = readApng(chunks, size, ({ width, height }, data, buffers) => {
      const sized = writeChunk(
        "IHDR",
        bigEndian(width, 4),
        bigEndian(height, 4),
        header.subarray(8),
      );
      return decode([sized, ...colors, ...data.map((body) => writeChunk("IDAT", body))], buffers);
    });
    return {
      ...size,
      lossless: true,
      memory: () => 2 * bytes.length + 8 * size.width * size.height,
      opaque: !animation && !(header[9] & 4) && !find("tRNS"),
      orientation: exifOrientation(find("eXIf")),
      cicp: cicp && { primaries: cicp[0], transfer: cicp[1] },
      get icc(): Uint8Array | undefined {
        return readProfile(find("iCCP"));
      },
      // The decoder sees no text or profile, so it never inflates one.
      decode: (buffers) => decode(only(...PIXEL_CHUNKS), buffers),
      strip: () => writePng(only(...PIXEL_CHUNKS, ...(animation ? ANIMATION_CHUNKS : []))),
      ...(animation && fromPatches(size, animation)),
    };
  }

  return {
    format: "png",
    contentType: "image/png",
    open,
    encode: encodePng,
    animate: writeApng,
    trim: () => slot.trim(),
  };
}

function readSize(chunks: readonly Chunk[]): Size {
  const [first] = chunks;
  if (first?.type === "CgBI") throw unsupported("Apple's CgBI variant of PNG");
  if (first?.type !== "IHDR" || first.body.length !== 13) throw damaged("PNG", "it has no header");
  const depth = first.body[8], colorType = first.body[9], view = viewOf(first.body);
  if (!DEPTHS[colorType]?.includes(depth)) {
    throw damaged("PNG", `there is no colour type ${colorType} with ${depth} bits`);
  }
  if (!chunks.some(({ type }) => type === "IDAT")) throw damaged("PNG", "it has no pixel data");
  return { width: view.getUint32(0), height: view.getUint32(4) };
}

/** A profile that cannot be read is ignored, as browsers do. */
function readProfile(body: Uint8Array | undefined): Uint8Array | undefined {
  if (!body) return undefined;
  try {
    const packed = body.subarray(body.indexOf(0) + 2), length = new Uint8Array(4);
    inflateInto(packed, length);
    const profile = new Uint8Array(Math.min(viewOf(length).getUint32(0), LARGEST_PROFILE));
    return inflateInto(packed, profile) === profile.length ? profile : undefined;
  } catch {
    return undefined;
  }
}
