/** Every WebAssembly module that the package uses. */
export type WasmName =
  | "kernels"
  | "jpeg_scaled_decoder"
  | "mozjpeg_decoder"
  | "png_decoder"
  | "webp_decoder"
  | "webp_encoder"
  | "lcms"
  | "avif_decoder"
  | "avif_encoder"
  | "mozjpeg_encoder"
  | "resvg";

/** Gets a compiled module. Each runtime has its own way, and workerd cannot compile bytes. */
export type WasmLoader = (name: WasmName) => Promise<WebAssembly.Module>;
