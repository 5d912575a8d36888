// @ts-self-types="./wasm_loader.d.ts"
// workerd cannot compile bytes, so the bundler hands over each module ready made.
import kernels from "../imaging/kernels/kernels.wasm";
import jpeg_scaled_decoder from "imagescript/wasm/any/jpeg.wasm";
import mozjpeg_decoder from "@jsquash/jpeg/codec/dec/mozjpeg_dec.wasm";
import webp_decoder from "@jsquash/webp/codec/dec/webp_dec.wasm";
import webp_encoder from "@jsquash/webp/codec/enc/webp_enc_simd.wasm";
import lcms from "lcms-wasm/dist/lcms.wasm";

const MODULES = {
  kernels,
  jpeg_scaled_decoder,
  mozjpeg_decoder,
  webp_decoder,
  webp_encoder,
  lcms,
};

export const loadWasm = (name) => Promise.resolve(MODULES[name]);
