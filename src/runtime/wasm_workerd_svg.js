// @ts-self-types="./wasm_loader.d.ts"
// A module of its own, so that only a Worker that uses this codec bundles it.
import resvg from "svg2png-wasm/svg2png_wasm_bg.wasm";
import { loadWasm as loadCore } from "./wasm_workerd.js";

// Fonts would add over a megabyte to every bundle, so a Worker brings its own.
const ASSETS = { resvg, fonts: [] };

export const loadWasm = (name) => name in ASSETS ? Promise.resolve(ASSETS[name]) : loadCore(name);
