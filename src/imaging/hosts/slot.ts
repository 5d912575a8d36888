import { GlissadeError } from "../../errors.ts";
import type { WasmLoader, WasmName } from "../wasm.ts";

/** WASM memory never shrinks, so an instance that has grown past this is not kept. */
const LARGEST_KEPT_HEAP = 32 * 1024 * 1024;

/** Holds one instance of a module, made on first use and replaced when it fails or swells. */
export class Slot<T extends object> {
  readonly #wasm: WasmLoader;
  readonly #name: WasmName;
  readonly #create: (module: WebAssembly.Module) => T;
  #module?: WebAssembly.Module;
  #instance?: T & { readonly memory?: WebAssembly.Memory };

  constructor(wasm: WasmLoader, name: WasmName, create: (module: WebAssembly.Module) => T) {
    this.#wasm = wasm;
    this.#name = name;
    this.#create = create;
  }

  /** `work` is synchronous, so that overlapping renders never meet inside an instance. */
  async use<R>(work: (instance: T) => R): Promise<R> {
    try {
      // No pending promise is shared: in workerd it would hang if its request went away.
      this.#module ??= await this.#wasm(this.#name);
      this.#instance ??= this.#create(this.#module);
    } catch (cause) {
      throw new GlissadeError("internal", `Cannot start the ${this.#name} module`, { cause });
    }
    const instance = this.#instance;
    this.#instance = undefined;
    const result = work(instance);
    if ((instance.memory?.buffer.byteLength ?? 0) <= LARGEST_KEPT_HEAP) this.#instance = instance;
    return result;
  }

  trim(): void {
    this.#instance = undefined;
  }
}
