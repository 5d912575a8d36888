// Runs resvg without its wasm-bindgen glue, which allows one instance for the life of a process and
// so could never replace one that has trapped or grown.
import type { Bitmap, Buffers } from "../../bitmap.ts";
import { damaged } from "../../bytes.ts";
import {
  heapBytes,
  type HostFunction,
  instantiate,
  type WasmFunction,
  writeHeap,
} from "../../hosts/imports.ts";
import { takeBitmap, unpremultiply } from "../../pixels.ts";

type Exports =
  & { memory: WebAssembly.Memory }
  & Record<`__wbindgen_${"malloc" | "add_to_stack_pointer"}`, WasmFunction>
  & Record<`__wbg_${"resvg" | "renderedimage"}_free`, WasmFunction>
  & Record<`resvg_${"new" | "render"}`, WasmFunction>
  & Record<`renderedimage_${"width" | "height" | "pixels"}`, WasmFunction>;

/** wasm-bindgen reserves the handles below this for constants. */
const FIRST_HANDLE = 132;

/** The module imports no way to reach a file or the network, so no SVG can make it try. */
export class Resvg {
  readonly memory: WebAssembly.Memory;
  readonly #resvg: Exports;
  /** The JavaScript values that the Rust side holds during one call. */
  #values: unknown[] = [];

  constructor(module: WebAssembly.Module) {
    const host = this.#host();
    this.#resvg = instantiate<Exports>(
      module,
      (name) =>
        host[name] ?? host[name.replace(/_[0-9a-f]{16}$/, "")] ?? (() => {
          throw new Error(`resvg called ${name}, which is not provided`);
        }),
    );
    this.memory = this.#resvg.memory;
  }

  render(svg: string, fonts: readonly Uint8Array[], buffers: Buffers): Bitmap {
    const resvg = this.#resvg, encoder = new TextEncoder();
    const options = encoder.encode(JSON.stringify({ dpi: 96, font: { defaultFontSize: 16 } }));
    const address = writeHeap(this.memory, resvg.__wbindgen_malloc(options.length, 1), options);
    const source = this.#hold(encoder.encode(svg));
    const tree = this.#call(resvg.resvg_new, source, address, options.length, this.#hold(fonts));
    const image = this.#call(resvg.resvg_render, tree);
    const bitmap = takeBitmap(
      resvg.renderedimage_width(image),
      resvg.renderedimage_height(image),
      buffers,
    );
    bitmap.data.set(this.#value<Uint8Array>(resvg.renderedimage_pixels(image)));
    unpremultiply(bitmap);
    resvg.__wbg_renderedimage_free(image);
    resvg.__wbg_resvg_free(tree);
    this.#values = [];
    return bitmap;
  }

  /** Calls a function that leaves a value, an error and a flag on the stack. */
  #call(method: WasmFunction, ...args: number[]): number {
    const result = this.#resvg.__wbindgen_add_to_stack_pointer(-16);
    method(result, ...args);
    const [value, error, failed] = new Uint32Array(this.memory.buffer, result, 3);
    this.#resvg.__wbindgen_add_to_stack_pointer(16);
    if (failed) throw damaged("SVG", this.#value<string>(error).slice(0, 200));
    return value;
  }

  #hold(value: unknown): number {
    return FIRST_HANDLE + this.#values.push(value) - 1;
  }

  #value<T>(handle: number): T {
    return this.#values[handle - FIRST_HANDLE] as T;
  }

  #host(): Record<string, HostFunction> {
    const bytes = (handle: number) => this.#value<Uint8Array>(handle);
    const step = (handle: number) => this.#value<IteratorResult<unknown>>(handle);
    const text = (at: number, length: number) =>
      new TextDecoder().decode(heapBytes(this.memory, at, length));
    return {
      // `new Error(message)`, of which the message is enough.
      __wbg_new_28c511d9baebfa89: (at, length) => this.#hold(text(at, length)),
      // `new Uint8Array(view)`. The pixels are read before they are freed, so need no copy.
      __wbg_new_63b92bc8671ed464: (view) => view,
      __wbg_newwithbyteoffsetandlength: (_, at, length) =>
        this.#hold(heapBytes(this.memory, at, length)),
      __wbindgen_memory: () => FIRST_HANDLE,
      __wbg_buffer: () => FIRST_HANDLE,
      __wbindgen_object_drop_ref: () => {},
      __wbg_instanceof_Uint8Array: (handle) => bytes(handle) instanceof Uint8Array,
      __wbg_length: (handle) => bytes(handle).length,
      __wbg_set: (_, source, at) => void writeHeap(this.memory, at, bytes(source)),
      __wbg_values: (list) => this.#hold(this.#value<unknown[]>(list).values()),
      __wbg_next: (iterator) => this.#hold(this.#value<Iterator<unknown>>(iterator).next()),
      __wbg_done: (handle) => step(handle).done,
      __wbg_value: (handle) => this.#hold(step(handle).value),
    };
  }
}
