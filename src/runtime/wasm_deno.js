// @ts-self-types="./wasm_loader.d.ts"
// Plain JavaScript because `deno check` rejects `import.source`, which needs no permissions.

const MODULES = {
  "kernels": () => import.source("../imaging/kernels/kernels.wasm"),
};

export const loadWasm = (name) => MODULES[name]();
