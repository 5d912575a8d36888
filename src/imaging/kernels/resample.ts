import type { Bitmap } from "../bitmap.ts";
import { Filter } from "./filter.ts";
import type { Heap } from "./heap.ts";
import { Plane, rowsPerStrip } from "./plane_scaler.ts";
import { StripWriter } from "./strip_writer.ts";
import { axesOf, type Axis, type Target } from "./target.ts";

/** Gives row `y` of the source pixels that a target touches. */
type Rows = (y: number) => Uint8Array;

/** Beyond this reduction the rings of rows grow large, and 14-bit weights grow coarse. */
const STEEPEST_FIXED_STEP = 16;
/** The filter spans six pixels of the smaller image, so at most this many of its rows overlap. */
const OPEN_ROWS = 8;

/** Fills `result`, which has the target's size, with the target's region of `source`. */
export function resample(heap: Heap, source: Bitmap, target: Target, result: Bitmap): void {
  const [across, down] = axesOf(target);
  const rows: Rows = (y) => {
    const start = 4 * ((down.origin + y) * source.width + across.origin);
    return source.data.subarray(start, start + 4 * across.extent);
  };
  if ([across, down].every(({ start, step }) => start === 0 && step === 1)) {
    for (let y = 0; y < result.height; y++) result.data.set(rows(y), 4 * result.width * y);
    return;
  }
  const gentle = Math.max(across.step, down.step) <= STEEPEST_FIXED_STEP;
  if (gentle && resampleOpaque(heap, rows, across, down, result)) return;
  heap.reset();
  resampleFloats(heap, rows, across, down, result);
}

/** The fast way, in fixed point. It gives up at the first pixel that is not opaque. */
function resampleOpaque(heap: Heap, rows: Rows, across: Axis, down: Axis, result: Bitmap): boolean {
  const row = heap.allocate(4 * across.extent);
  const planes = [0, 1, 2].map(() => new Plane(heap, across.extent, rowsPerStrip(down)));
  const axes = [{ ...across, origin: 0 }, { ...down, origin: 0 }] as const;
  const writer = new StripWriter(heap, planes.map((plane) => ({ plane, axes })), false);
  const [red, green, blue] = planes;
  writer.start(heap);
  for (let y = 0; y < down.extent; y++) {
    heap.bytes.set(rows(y), row);
    if (!heap.wasm.splitOpaque(red.nextRow, green.nextRow, blue.nextRow, row, across.extent)) {
      return false;
    }
    for (const plane of planes) plane.rows++;
    writer.advance(heap, result);
  }
  return true;
}

/**
 * The general way. The rows that it holds are those of the shorter image, source or result, so
 * memory stays at a few rows and time at the sum of both images' pixels, whatever the ratios.
 */
function resampleFloats(heap: Heap, rows: Rows, across: Axis, down: Axis, result: Bitmap): void {
  const { wasm } = heap, { width, height } = result, shrinks = down.step > 1;
  const horizontal = new Filter(heap, across), vertical = new Filter(heap, down);
  const bytes = heap.allocate(4 * Math.max(across.extent, width));
  const sourceRow = heap.allocate(16 * across.extent), resultRow = heap.allocate(16 * width);
  const heldBytes = 16 * (shrinks ? across.extent : width);
  const ring = heap.allocate(heldBytes * Math.min(OPEN_ROWS, shrinks ? height : down.extent));
  const held = (y: number): number => ring + (y % OPEN_ROWS) * heldBytes;
  horizontal.fill(heap);
  vertical.fill(heap);

  for (let row = 0, y = 0; y < height; row++) {
    heap.bytes.set(rows(row), bytes);
    wasm.premultiply(sourceRow, bytes, across.extent);
    if (shrinks) {
      for (let open = y; open < height && vertical.first(heap, open) <= row; open++) {
        const tap = row - vertical.first(heap, open);
        wasm.addRow(held(open), sourceRow, across.extent, vertical.entry(open), tap);
      }
    } else {
      wasm.filterRow(held(row), width, sourceRow, horizontal.table, horizontal.entryBytes);
    }
    for (; y < height && vertical.end(heap, y) <= row + 1; y++) {
      if (shrinks) {
        wasm.filterRow(resultRow, width, held(y), horizontal.table, horizontal.entryBytes);
      } else {
        for (let from = vertical.first(heap, y), tap = 0; from <= row; from++, tap++) {
          wasm.addRow(resultRow, held(from), width, vertical.entry(y), tap);
        }
      }
      wasm.unpremultiply(bytes, resultRow, width);
      result.data.set(heap.bytes.subarray(bytes, bytes + 4 * width), 4 * width * y);
    }
  }
}
