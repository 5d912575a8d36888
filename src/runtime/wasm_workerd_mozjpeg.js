// @ts-self-types="./wasm_loader.d.ts"
// A module of its own, so that only a Worker that uses this codec bundles it.
import mozjpeg_encoder from "@jsquash/jpeg/codec/enc/mozjpeg_enc.wasm";

const MODULES = { mozjpeg_encoder };

export const loadWasm = (name) => Promise.resolve(MODULES[name]);
