// A value in the near cache:
//
//   0   "GLN1", which holds the version
//   4   the epoch under which the copy was made, or zeros if the far store was out of reach
//   40  when it was made, in milliseconds since 1970, as a little-endian 64-bit float
//   48  the value

import { EPOCH_LENGTH } from "./epochs.ts";

const MAGIC = "GLN1";
const TIME_AT = MAGIC.length + EPOCH_LENGTH;
const VALUE_AT = TIME_AT + 8;

/** A value with what is needed to tell whether it may still be served. */
export interface NearCopy {
  readonly epoch: string | undefined;
  readonly madeAt: number;
  readonly value: Uint8Array;
}

export function encodeCopy({ epoch = "", madeAt, value }: NearCopy): Uint8Array {
  const bytes = new Uint8Array(VALUE_AT + value.length);
  bytes.set(Array.from(MAGIC + epoch, (character) => character.charCodeAt(0)));
  new DataView(bytes.buffer).setFloat64(TIME_AT, madeAt, true);
  bytes.set(value, VALUE_AT);
  return bytes;
}

/** Gives undefined for anything else, such as an entry from before the cache was layered. */
export function decodeCopy(bytes: Uint8Array | undefined): NearCopy | undefined {
  if (!bytes || bytes.length < VALUE_AT) return undefined;
  const text = String.fromCharCode(...bytes.subarray(0, TIME_AT));
  if (!text.startsWith(MAGIC)) return undefined;
  return {
    epoch: text.slice(MAGIC.length),
    madeAt: new DataView(bytes.buffer, bytes.byteOffset).getFloat64(TIME_AT, true),
    value: bytes.subarray(VALUE_AT),
  };
}
