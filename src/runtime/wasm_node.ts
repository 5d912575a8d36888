import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import type { WasmName } from "../imaging/wasm.ts";

const FILES: Readonly<Record<WasmName, string>> = {
  kernels: "../imaging/kernels/kernels.wasm",
  jpeg_scaled_decoder: "imagescript/wasm/any/jpeg.wasm",
  mozjpeg_decoder: "@jsquash/jpeg/codec/dec/mozjpeg_dec.wasm",
  png_decoder: "imagescript/wasm/any/png.wasm",
  webp_decoder: "@jsquash/webp/codec/dec/webp_dec.wasm",
  webp_encoder: "@jsquash/webp/codec/enc/webp_enc_simd.wasm",
  lcms: "lcms-wasm/dist/lcms.wasm",
  avif_decoder: "@jsquash/avif/codec/dec/avif_dec.wasm",
  avif_encoder: "@jsquash/avif/codec/enc/avif_enc.wasm",
  mozjpeg_encoder: "@jsquash/jpeg/codec/enc/mozjpeg_enc.wasm",
  resvg: "@resvg/resvg-wasm/index_bg.wasm",
};

/** Reads and compiles a module on Node and Bun. */
export async function loadWasm(name: WasmName): Promise<WebAssembly.Module> {
  const bytes = await readFile(createRequire(import.meta.url).resolve(FILES[name]));
  return WebAssembly.compile(bytes as Uint8Array<ArrayBuffer>);
}
