/** The functions of assembly/index.ts. They take addresses and counts, and allocate nothing. */
type KernelName =
  | "addRow"
  | "buildPairs"
  | "buildSkips"
  | "buildTable"
  | "clearGroups"
  | "filterAcross"
  | "filterDown"
  | "filterRow"
  | "finishTokens"
  | "fixWeights"
  | "heapBase"
  | "inflate"
  | "inverseDct"
  | "joinOpaque"
  | "lanczosWeights"
  | "padRows"
  | "pairColumns"
  | "premultiply"
  | "readAcRow"
  | "readBaselineRow"
  | "readDcRow"
  | "refineAcRow"
  | "splitOpaque"
  | "startInflate"
  | "tokenizeRow"
  | "unfilterRow"
  | "unpremultiply"
  | "unstuff"
  | "unstuffEnd"
  | "writeTokens"
  | "yccToRgb";

type Exports = Record<KernelName, (...values: number[]) => number> & { memory: WebAssembly.Memory };

const PAGE = 65536;
/** Addresses cross into WASM as signed 32-bit numbers. */
const LARGEST_HEAP = 2 ** 31 - PAGE;
/** Vector loops may run this far past the end of an allocation. */
const SLACK = 64;

/** What a heap takes beyond its allocations: static data, and the rounding up to a page. */
export const HEAP_OVERHEAD = 2 * PAGE;

/** Rounds up to a multiple of `unit`. */
export function roundUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}

/** Hands out addresses one after another. Without a `Heap` behind it, it measures a job. */
export class Arena {
  top = 0;

  /** Reserves `length` bytes, of arbitrary content, on a cache line. */
  allocate(length: number): number {
    const address = roundUp(this.top, 64);
    this.top = address + length + SLACK;
    return address;
  }
}

/** One instance of the kernels, and its memory, which each job lays out afresh. */
export class Heap extends Arena {
  readonly wasm: Exports;
  /** The memory. An allocation may replace these views, so never keep one. */
  bytes: Uint8Array;
  words: Int32Array;

  constructor(module: WebAssembly.Module) {
    super();
    this.wasm = new WebAssembly.Instance(module).exports as Exports;
    this.bytes = new Uint8Array(this.wasm.memory.buffer);
    this.words = new Int32Array(this.wasm.memory.buffer);
    this.reset();
  }

  /** Frees every allocation. */
  reset(): void {
    this.top = this.wasm.heapBase();
  }

  override allocate(length: number): number {
    const address = super.allocate(length);
    if (!(this.top <= LARGEST_HEAP)) {
      throw new RangeError(`Cannot allocate ${length} bytes: the kernels' memory ends at 2 GiB`);
    }
    if (this.top > this.bytes.length) {
      this.wasm.memory.grow(Math.ceil((this.top - this.bytes.length) / PAGE));
      this.bytes = new Uint8Array(this.wasm.memory.buffer);
      this.words = new Int32Array(this.wasm.memory.buffer);
    }
    return address;
  }
}
