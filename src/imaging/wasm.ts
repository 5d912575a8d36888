/** Every WebAssembly module that the package uses. */
export type WasmName = "kernels";

/** Gets a compiled module. Each runtime has its own way, and workerd cannot compile bytes. */
export type WasmLoader = (name: WasmName) => Promise<WebAssembly.Module>;
