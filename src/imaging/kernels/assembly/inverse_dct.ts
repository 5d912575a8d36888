// An n-point inverse DCT of a block's first n coefficients gives n samples of the same curve as the
// full transform, less the frequencies that n samples cannot hold, each at the centre of the 8 / n
// pixels that it stands for:
//
//   x[i] = sum for u < n of C(u) X[u] cos((2i + 1) u pi / 2n), where C(0) = 1 / sqrt(2).
//
// JPEG has a factor of 1/2 in each pass. Without it, and with steps times 8, samples come out
// times 32, as planes hold them.

import { COS1, COS2, COS3, COS4, COS5, COS6, COS7, GROUP_BYTES, offsetOf } from "./blocks";
import {
  fraction,
  high16,
  high32,
  low16,
  low32,
  mix,
  storeTransposed,
  times,
  unmix,
} from "./lanes";
import { SAMPLE_MIDDLE } from "./samples";

/** 8 by 8 vectors. */
const WORK = memory.data(1024, 16);

/** Stores a mirrored pair of outputs from their even and odd parts. */
function butterfly(near: usize, far: usize, even: v128, odd: v128): void {
  v128.store(near, i16x8.add(even, odd));
  v128.store(far, i16x8.sub(even, odd));
}

/** Transforms `count` lines of `points` vectors in place. The odd part is as in the forward DCT. */
function transformLines(count: i32, lineStep: usize, points: i32, step: usize): void {
  const c2 = fraction(COS2), c4 = fraction(COS4), c6 = fraction(COS6);
  const end = WORK + count * lineStep;
  if (points == 1) {
    for (let at = WORK; at < end; at += lineStep) v128.store(at, times(v128.load(at), c4));
  } else if (points == 2) {
    for (let at = WORK; at < end; at += lineStep) {
      butterfly(at, at + step, times(v128.load(at), c4), times(v128.load(at + step), c4));
    }
  } else if (points == 4) {
    for (let at = WORK; at < end; at += lineStep) {
      const x0 = v128.load(at), x1 = v128.load(at + step);
      const x2 = v128.load(at + 2 * step), x3 = v128.load(at + 3 * step);
      butterfly(at, at + 3 * step, times(i16x8.add(x0, x2), c4), mix(x1, c2, x3, c6));
      butterfly(at + step, at + 2 * step, times(i16x8.sub(x0, x2), c4), unmix(x1, c6, x3, c2));
    }
  } else {
    const c1 = fraction(COS1), c3 = fraction(COS3), c5 = fraction(COS5), c7 = fraction(COS7);
    for (let at = WORK; at < end; at += lineStep) {
      const x1 = v128.load(at + step), x7 = v128.load(at + 7 * step);
      const a = mix(x1, c1, x7, c7), d = unmix(x1, c7, x7, c1);
      const x3 = v128.load(at + 3 * step), x5 = v128.load(at + 5 * step);
      const b = mix(x3, c3, x5, c5), c = unmix(x5, c3, x3, c5);
      const x0 = v128.load(at), x4 = v128.load(at + 4 * step);
      const x2 = v128.load(at + 2 * step), x6 = v128.load(at + 6 * step);
      const outer = times(i16x8.add(x0, x4), c4), outerSlope = mix(x2, c2, x6, c6);
      butterfly(at, at + 7 * step, i16x8.add(outer, outerSlope), i16x8.add(a, b));
      butterfly(at + 3 * step, at + 4 * step, i16x8.sub(outer, outerSlope), i16x8.add(d, c));
      const inner = times(i16x8.sub(x0, x4), c4), innerSlope = unmix(x2, c6, x6, c2);
      const p = i16x8.sub(a, b), q = i16x8.sub(d, c);
      butterfly(at + step, at + 6 * step, i16x8.add(inner, innerSlope), times(i16x8.add(p, q), c4));
      const odd = times(i16x8.sub(p, q), c4);
      butterfly(at + 2 * step, at + 5 * step, i16x8.sub(inner, innerSlope), odd);
    }
  }
}

/** Loads samples, limited to the values 0 to 255. */
function clamped(at: usize, least: v128, most: v128): v128 {
  return i16x8.min_s(i16x8.max_s(v128.load(at), least), most);
}

/** Puts each block's samples side by side, in `height` rows of a plane. */
function storeRows(out: usize, stride: usize, width: i32, height: i32): void {
  const least = i16x8.splat(-SAMPLE_MIDDLE), most = i16x8.splat(SAMPLE_MIDDLE - 32);
  for (let at = WORK; at < WORK + 128 * height; at += 128, out += stride) {
    const x0 = clamped(at, least, most);
    if (width == 1) {
      v128.store(out, x0);
      continue;
    }
    const x1 = clamped(at + 16, least, most), a = low16(x0, x1), b = high16(x0, x1);
    if (width == 2) {
      v128.store(out, a);
      v128.store(out, b, 16);
      continue;
    }
    const x2 = clamped(at + 32, least, most), x3 = clamped(at + 48, least, most);
    const c = low16(x2, x3), d = high16(x2, x3);
    if (width == 4) {
      v128.store(out, low32(a, c));
      v128.store(out, high32(a, c), 16);
      v128.store(out, low32(b, d), 32);
      v128.store(out, high32(b, d), 48);
      continue;
    }
    const x4 = clamped(at + 64, least, most), x5 = clamped(at + 80, least, most);
    const x6 = clamped(at + 96, least, most), x7 = clamped(at + 112, least, most);
    storeTransposed(out, 16, a, c, low16(x4, x5), low16(x6, x7));
    storeTransposed(out + 64, 16, b, d, high16(x4, x5), high16(x6, x7));
  }
}

/**
 * Turns a row of `count` groups into `height` rows of a plane, `width` samples for each block.
 * `steps` has the quantisation steps times 8, as i16 in zigzag order.
 */
export function inverseDct(
  out: usize,
  stride: usize,
  group: usize,
  count: i32,
  steps: usize,
  width: i32,
  height: i32,
): void {
  for (; count > 0; count--, group += GROUP_BYTES, out += 16 * width) {
    for (let v = 0; v < height; v++) {
      for (let u = 0; u < width; u++) {
        const offset = offsetOf(v, u), step = v128.load16_splat(steps + (offset >> 3));
        v128.store(WORK + 128 * v + 16 * u, i16x8.mul(v128.load(group + offset), step));
      }
    }
    transformLines(width, 16, height, 128);
    transformLines(height, 128, width, 16);
    storeRows(out, stride, width, height);
  }
}

/** Zeroes the coefficients up to `lastUsed` in `count` groups. Nothing reads the others. */
export function clearGroups(group: usize, count: i32, lastUsed: i32): void {
  const zero = i16x8.splat(0);
  for (; count > 0; count--, group += GROUP_BYTES) {
    for (let at = group; at <= group + 16 * lastUsed; at += 64) {
      v128.store(at, zero);
      v128.store(at, zero, 16);
      v128.store(at, zero, 32);
      v128.store(at, zero, 48);
    }
  }
}
