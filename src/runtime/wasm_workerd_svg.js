// @ts-self-types="./wasm_loader.d.ts"
// A module of its own, so that only a Worker that uses this codec bundles it.
import resvg from "@resvg/resvg-wasm/index_bg.wasm";

const MODULES = { resvg };

export const loadWasm = (name) => Promise.resolve(MODULES[name]);
