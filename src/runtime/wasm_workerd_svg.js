// @ts-self-types="./wasm_loader.d.ts"
// A module of its own, so that only a Worker that uses this codec bundles it.
import resvg from "svg2png-wasm/svg2png_wasm_bg.wasm";
import { loadWasm as loadCore } from "./wasm_workerd.js";

export const loadWasm = (name) => name === "resvg" ? Promise.resolve(resvg) : loadCore(name);
