// What kernels.wasm exports. ../heap.ts lists the same functions for their callers.

export { readBaselineRow } from "./baseline";
export { unstuff, unstuffEnd } from "./bit_stream";
export { clearGroups } from "./blocks";
export { finishTokens, writeTokens } from "./encode_bits";
export { padRows } from "./encode_pixels";
export { tokenizeRow } from "./encode_tokens";
export { addRow, filterRow, premultiply, unpremultiply } from "./float_filter";
export { buildTable } from "./huffman";
export { inverseDct } from "./inverse_dct";
export { buildPairs } from "./pair_table";
export { filterAcross, filterDown, pairColumns } from "./plane_filter";
export { readAcRow, readDcRow, refineAcRow } from "./progressive";
export { joinOpaque, splitOpaque, yccToRgb } from "./samples";
export { buildSkips } from "./skip_table";
export { fixWeights, lanczosWeights } from "./weights";

/** Where static data ends and the caller's allocations may start. */
export function heapBase(): usize {
  return __heap_base;
}
export { inflate, startInflate } from "./inflate";
export { unfilterRow } from "./unfilter";
