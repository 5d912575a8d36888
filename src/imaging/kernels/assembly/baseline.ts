import { peek, signedValue } from "./bit_stream";
import { blockAt } from "./blocks";
import { codeBits, readCode, reportDamage, sizeOf, totalBits } from "./huffman";
import { CONSTANT, describe, ENDED, PAIR_BITS, SECOND, STEPS } from "./pair_table";
import { beginMcu, endRow, Scan, Slot } from "./scan";

/** Stands in for an entry of the pair table when a code is too long for it. */
const LONG_ENTRY = memory.data(8, 8);

/** Stores the coefficient that half an entry describes. */
function put(block: usize, index: u32, window: u64, bits: u32, constant: u32): void {
  store<u16>(block + ((index & 63) << 4), <u32> (window >> <u64> (0 - bits)) + constant);
}

/**
 * Reads `mcus` MCUs of a sequential scan into groups that are `rowOffset` bytes past their slots'.
 * Each look-up takes its index from `ahead`, what the last one left of its window, so that loading
 * the next window overlaps with it.
 */
export function readBaselineRow(scan: Scan, mcus: i32, rowOffset: usize): bool {
  let cursor = scan.cursor;
  for (let mcu = 0; mcu < mcus && cursor >= scan.end; mcu++) {
    cursor = beginMcu(scan, cursor);
    let ahead = peek(cursor);
    for (let at = scan.slots; at < scan.slotsEnd; at += offsetof<Slot>()) {
      const slot = changetype<Slot>(at), pairs = slot.acPairs;
      const block = blockAt(slot.groups + rowOffset, mcu * slot.perMcu + slot.offset);

      const code = readCode(slot.dcTable, ahead);
      let window = peek(cursor);
      const change = signedValue(window << <u64> codeBits(code), sizeOf(code));
      const dc = load<i32>(slot.predictor) + change;
      store<i32>(slot.predictor, dc);
      store<i16>(block, dc);
      ahead = window << <u64> totalBits(code);
      cursor -= totalBits(code);

      let index: u32 = 0;
      do {
        let entry = pairs + (<usize> (ahead >> <u64> (64 - PAIR_BITS)) << 3);
        let bits = <u32> load<u8>(entry, SECOND);
        window = peek(cursor);
        if (bits == 0) {
          const half = describe(readCode(slot.acTable, window), window, 0, 0);
          entry = LONG_ENTRY;
          store<u32>(entry, half);
          store<u32>(entry, half, SECOND);
          bits = half & 0xff;
        }
        const firstBits = <u32> load<u8>(entry), firstIndex = index + load<u8>(entry, STEPS);
        put(block, firstIndex, window, firstBits, load<u16>(entry, CONSTANT));
        if (firstIndex == 63) {
          // The block is full, so what looked like a second code begins the next block.
          ahead = window << <u64> firstBits;
          cursor -= firstBits;
          index = 63;
          break;
        }
        ahead = window << <u64> bits;
        cursor -= bits;
        index += load<u8>(entry, SECOND + STEPS);
        put(block, index, window, bits, load<u16>(entry, SECOND + CONSTANT));
      } while (index < 63);
      if ((index & ~ENDED) > 63) reportDamage();
    }
  }
  return endRow(scan, cursor);
}
