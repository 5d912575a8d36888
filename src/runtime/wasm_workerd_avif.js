// @ts-self-types="./wasm_loader.d.ts"
// A module of its own, so that only a Worker that uses this codec bundles it.
import avif_decoder from "@jsquash/avif/codec/dec/avif_dec.wasm";
import avif_encoder from "@jsquash/avif/codec/enc/avif_enc.wasm";

const MODULES = { avif_decoder, avif_encoder };

export const loadWasm = (name) => Promise.resolve(MODULES[name]);
