import { Unzlib } from "npm:fflate@0.8.4";

/** Deflate expands at most 1,032 times, so one slice overshoots by about 8 MB at worst. */
const SLICE = 8192;

/** Inflates a zlib stream until it ends or `output` is full, and returns the bytes written. */
export function inflateInto(input: Uint8Array, output: Uint8Array): number {
  let length = 0;
  const stream = new Unzlib((chunk) => {
    const wanted = chunk.subarray(0, output.length - length);
    output.set(wanted, length);
    length += wanted.length;
  });
  feed(stream, input, () => length < output.length);
  return length;
}

/** Pushes `input` into one of fflate's streams for as long as more is `wanted`. */
export function feed(stream: Pick<Unzlib, "push">, input: Uint8Array, wanted: () => boolean): void {
  for (let at = 0; at < input.length && wanted(); at += SLICE) {
    stream.push(input.subarray(at, at + SLICE));
  }
}
