// @ts-self-types="./wasm_loader.d.ts"
// Plain JavaScript because `deno check` rejects `import.source`, which needs no permissions.
import { FONT_FILES } from "./wasm_fonts.ts";

const MODULES = {
  kernels: () => import.source("../imaging/kernels/kernels.wasm"),
  jpeg_scaled_decoder: () => import.source("npm:imagescript@1.3.1/wasm/any/jpeg.wasm"),
  mozjpeg_decoder: () => import.source("npm:@jsquash/jpeg@1.6.0/codec/dec/mozjpeg_dec.wasm"),
  webp_decoder: () => import.source("npm:@jsquash/webp@1.5.0/codec/dec/webp_dec.wasm"),
  webp_encoder: () => import.source("npm:@jsquash/webp@1.5.0/codec/enc/webp_enc_simd.wasm"),
  lcms: () => import.source("npm:lcms-wasm@1.0.5/dist/lcms.wasm"),
  avif_decoder: () => import.source("npm:@jsquash/avif@2.1.1/codec/dec/avif_dec.wasm"),
  avif_encoder: () => import.source("npm:@jsquash/avif@2.1.1/codec/enc/avif_enc.wasm"),
  mozjpeg_encoder: () => import.source("npm:@jsquash/jpeg@1.6.0/codec/enc/mozjpeg_enc.wasm"),
  resvg: () => import.source("npm:svg2png-wasm@1.4.1/svg2png_wasm_bg.wasm"),
  async fonts() {
    // Importing one of a package's files makes Deno install it.
    await import("npm:@expo-google-fonts/arimo@0.4.3/package.json", { with: { type: "json" } });
    const base = import.meta.resolve("npm:@expo-google-fonts/arimo@0.4.3/package.json");
    return Promise.all(FONT_FILES.map((file) => Deno.readFile(new URL(file, base))));
  },
};

export const loadWasm = (name) => MODULES[name]();
