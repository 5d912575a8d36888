import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import type { WasmName } from "../imaging/wasm.ts";
import { packageFile } from "./package_file.ts";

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
  resvg: "svg2png-wasm/svg2png_wasm_bg.wasm",
};

/** Reads and compiles a module on Node and Bun. */
export async function loadWasm(name: WasmName): Promise<WebAssembly.Module> {
  // Resolving from the package, not from this module, also works inside a bundle.
  const { resolve } = createRequire(packageFile("src/runtime/wasm_node.ts"));
  const bytes = await readFile(resolve(FILES[name]));
  return WebAssembly.compile(bytes as Uint8Array<ArrayBuffer>);
}
