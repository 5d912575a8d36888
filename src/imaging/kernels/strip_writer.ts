import type { Bitmap } from "../bitmap.ts";
import type { Arena, Heap } from "./heap.ts";
import { type PlaneScaler, STRIP } from "./plane_scaler.ts";

/** Fills an opaque bitmap from one plane (grey) or three, as soon as their rows arrive. */
export class StripWriter {
  readonly #scalers: readonly PlaneScaler[];
  readonly #isYcc: boolean;
  readonly #pixels: number;
  #y = 0;

  constructor(arena: Arena, scalers: readonly PlaneScaler[], width: number, isYcc: boolean) {
    this.#scalers = scalers;
    this.#isYcc = isYcc;
    this.#pixels = arena.allocate(4 * STRIP * width);
  }

  start(heap: Heap): void {
    for (const scaler of this.#scalers) scaler.start(heap);
  }

  /** Writes every strip that the planes now allow. */
  advance(heap: Heap, { width, height, data }: Bitmap): void {
    const scalers = this.#scalers;
    while (this.#y < height) {
      const y = this.#y, count = Math.min(STRIP, height - y);
      for (const scaler of scalers) if (!scaler.canMake(heap, y + count - 1)) return;
      for (const scaler of scalers) scaler.scale(heap, y, count);
      const [first, second = first, third = first] = scalers;
      if (this.#isYcc) heap.wasm.yccToRgb(first.columns, second.columns, third.columns, width);
      heap.wasm.joinOpaque(this.#pixels, first.columns, second.columns, third.columns, width);
      data.set(heap.bytes.subarray(this.#pixels, this.#pixels + 4 * width * count), 4 * width * y);
      this.#y += count;
    }
  }
}
