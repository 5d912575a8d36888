import type { Bitmap, Buffers } from "../bitmap.ts";
import { Heap } from "./heap.ts";
import { encodeJpeg } from "./jpeg/encode.ts";
import { resample } from "./resample.ts";
import { checkTarget, type Target } from "./target.ts";

export type { Target };

/** WASM memory never shrinks, so an instance that has grown past this is dropped after its job. */
const LARGEST_IDLE_HEAP = 16 * 2 ** 20;

/** The SIMD kernels. Results are never views of WASM memory. */
export class Kernels {
  readonly #module: WebAssembly.Module;
  #heap: Heap | undefined;

  /** Takes the compiled kernels.wasm, which is instantiated on first use. */
  constructor(module: WebAssembly.Module) {
    this.#module = module;
  }

  /** Brings a region to a size with Lanczos3 on premultiplied alpha. The source is left as it is. */
  resample(source: Bitmap, target: Target, buffers: Buffers): Bitmap {
    checkTarget(target, source);
    const { width, height } = target;
    const result = { width, height, data: buffers.take(4 * width * height) };
    this.#run((heap) => resample(heap, source, target, result));
    return result;
  }

  /** Writes a baseline JPEG, ignoring alpha: 4:2:0, or 4:4:4 from quality 90. */
  encodeJpeg(bitmap: Bitmap, quality: number): Uint8Array {
    const { width, height } = bitmap;
    if (Math.min(width, height) < 1 || Math.max(width, height) > 0xffff) {
      throw new RangeError(`Cannot encode ${width}x${height} as JPEG: a side is 1 to 65535 pixels`);
    }
    if (!(quality >= 1 && quality <= 100)) {
      throw new RangeError(`Cannot encode a JPEG at quality ${quality}: the scale is 1 to 100`);
    }
    return this.#run((heap) => encodeJpeg(heap, bitmap, quality));
  }

  /** Drops the instance, and with it its memory. */
  trim(): void {
    this.#heap = undefined;
  }

  #run<T>(job: (heap: Heap) => T): T {
    const heap = this.#heap ?? new Heap(this.#module);
    // Only a job that returns puts the instance back, so one that has trapped is never used again.
    this.#heap = undefined;
    heap.reset();
    const result = job(heap);
    if (heap.bytes.length <= LARGEST_IDLE_HEAP) this.#heap = heap;
    return result;
  }
}
