// Writers for the files that libvips cannot make, independent of the package's own.
import { crc32, deflateSync } from "node:zlib";
import { be, find, join, le } from "./support.ts";

export function pngChunk(type, body = []) {
  return join(be(4, body.length), type, body, be(4, crc32(join(type, body))));
}

export function rawPng(width, height, depth, colorType, data, ...chunks) {
  const header = pngChunk("IHDR", [...be(4, width, height), depth, colorType, 0, 0, 0]);
  return join(
    "\x89PNG\r\n\x1a\n",
    header,
    ...chunks,
    pngChunk("IDAT", deflateSync(data)),
    pngChunk("IEND"),
  );
}

/** Puts chunks right after a PNG's header. */
export function withPngChunks(file, ...chunks) {
  return join(file.subarray(0, 33), ...chunks, file.subarray(33));
}

export function withPngProfile(file, icc) {
  return withPngChunks(file, pngChunk("iCCP", join("icc\0\0", deflateSync(icc))));
}

export function jpegSegment(marker, body) {
  return join([0xff, marker], be(2, body.length + 2), body);
}

export function withJpegSegments(file, ...segments) {
  return join(file.subarray(0, 2), ...segments, file.subarray(2));
}

/** Each frame is a rectangle of one RGBA colour. A `poster` comes first and is no frame. */
export function apng(width, height, frames, { plays = 0, poster = undefined } = {}) {
  const data = ({ w = width, h = height, color }) =>
    deflateSync(join(...Array(h).fill([0, ...Array(w).fill(color).flat()])));
  let sequence = 0;
  return join(
    "\x89PNG\r\n\x1a\n",
    pngChunk("IHDR", [...be(4, width, height), 8, 6, 0, 0, 0]),
    pngChunk("acTL", be(4, frames.length, plays)),
    poster ? pngChunk("IDAT", data({ color: poster })) : [],
    ...frames.flatMap((frame, i) => {
      const { x = 0, y = 0, w = width, h = height, delay = [1, 10], dispose = 0, blend = 0 } =
        frame;
      return [
        pngChunk("fcTL", [...be(4, sequence++, w, h, x, y), ...be(2, ...delay), dispose, blend]),
        i || poster
          ? pngChunk("fdAT", join(be(4, sequence++), data(frame)))
          : pngChunk("IDAT", data(frame)),
      ];
    }),
    pngChunk("IEND"),
  );
}

/** The palette is red, green, blue and white. With 7-bit roots, each code is one byte. */
export function gif(width, height, frames, { repeats = undefined, extra = [] } = {}) {
  return join(
    "GIF89a",
    [...le(2, width, height), 0x81, 0, 0, 255, 0, 0, 0, 255, 0, 0, 0, 255, 255, 255, 255],
    repeats === undefined ? [] : join("\x21\xff\x0bNETSCAPE2.0\x03\x01", le(2, repeats), [0]),
    extra,
    ...frames.map((frame) => {
      const { x = 0, y = 0, w = width, h = height, ticks = 10, dispose = 1, index, hole } = frame;
      const indices = Array.isArray(index) ? index : Array(w * h).fill(index);
      return join(
        [0x21, 0xf9, 4, dispose << 2 | (hole === undefined ? 0 : 1), ...le(2, ticks), hole ?? 0, 0],
        [0x2c, ...le(2, x, y, w, h), frame.interlaced ? 0x40 : 0, 7],
        indices.flatMap((value) => [2, 128, value]),
        [1, 129, 0],
      );
    }),
    ";",
  );
}

/** A bitmap without its file header. `rows` are as stored, and are padded here unless `runs`. */
export function dib(
  {
    size = 40,
    width,
    height,
    bits,
    compression = 0,
    masks = [],
    palette = [],
    rows = [],
    runs = [],
  },
) {
  const header = size === 12 ? [...le(4, size), ...le(2, width, height, 1, bits)] : [
    ...le(4, size, width, height),
    ...le(2, 1, bits),
    ...le(4, compression, 0, 0, 0, palette.length, 0, ...masks),
  ];
  const colors = palette.flatMap(([r, g, b]) => size === 12 ? [b, g, r] : [b, g, r, 0]);
  const head = join(header, Array(Math.max(0, size - header.length)).fill(0), colors);
  const padded = rows.flatMap((row) => [...row, ...Array(-row.length & 3).fill(0)]);
  return { offset: head.length, bytes: join(head, padded, runs) };
}

export function bmp(options) {
  const { offset, bytes } = dib(options);
  return join("BM", le(4, 14 + bytes.length, 0, 14 + offset), bytes);
}

export function ico(...pictures) {
  let offset = 6 + 16 * pictures.length;
  const entries = pictures.map(({ side, bytes }) => [
    ...[side, side, 0, 0, 0, 0, 0, 0],
    ...le(4, bytes.length, (offset += bytes.length) - bytes.length),
  ]);
  return join(le(2, 0, 1, pictures.length), ...entries, ...pictures.map(({ bytes }) => bytes));
}

/** `tags` maps a number to its values, which are all written as longs. */
export function tiff(tags, strips, { bigEndian = false } = {}) {
  const put = bigEndian ? be : le, data = join(...strips);
  let start = 8;
  const all = {
    273: strips.map(({ length }) => (start += length) - length),
    279: strips.map(({ length }) => length),
    ...tags,
  };
  const entries = Object.entries(all).map(([tag, value]) => [+tag, [value].flat()]);
  const overflow = [], overflowStart = 8 + data.length + 2 + 12 * entries.length + 4;
  const table = entries.flatMap(([tag, values]) => {
    const field = values.length === 1 ? values[0] : overflowStart + overflow.length;
    if (values.length > 1) overflow.push(...put(4, ...values));
    return [...put(2, tag, 4), ...put(4, values.length, field)];
  });
  const signature = bigEndian ? "MM\0*" : "II*\0";
  return join(
    signature,
    put(4, 8 + data.length),
    data,
    put(2, entries.length),
    table,
    put(4, 0),
    overflow,
  );
}

export const fixed = (...values) => be(4, ...values.map((value) => Math.round(value * 65536)));

export function iccProfile(space, tags, kind = "mntr") {
  const entries = Object.entries(tags).map((
    [name, body],
  ) => [name, join(body, Array(-body.length & 3).fill(0))]);
  let end = 132 + 12 * entries.length;
  const table = entries.map(([name, { length }]) =>
    join(name, be(4, (end += length) - length, length))
  );
  const header = new Uint8Array(128);
  header.set(join(be(4, end, 0, 0x02100000), kind, space, "XYZ ", Array(12).fill(0), "acsp"));
  header.set(fixed(0.9642, 1, 0.8249), 68);
  return join(header, be(4, entries.length), ...table, ...entries.map(([, body]) => body));
}

export const gammaCurve = (gamma) => join("curv", be(4, 0, 1), be(2, Math.round(gamma * 256)));

/** `primaries` are the XYZ of red, green and blue. */
export function rgbProfile(primaries, curve) {
  const tags = { wtpt: join("XYZ ", be(4, 0), fixed(0.9642, 1, 0.8249)) };
  for (const [i, channel] of [..."rgb"].entries()) {
    tags[`${channel}XYZ`] = join("XYZ ", be(4, 0), fixed(...primaries[i]));
    tags[`${channel}TRC`] = curve;
  }
  return iccProfile("RGB ", tags);
}

export const SRGB_PRIMARIES = [[0.4361, 0.2225, 0.0139], [0.3851, 0.7169, 0.0971], [
  0.1431,
  0.0606,
  0.7141,
]];

/** A scanner's kind of profile: a table, here from linear light with red and blue swapped. */
export function tableProfile() {
  const corners = Array.from(
    { length: 8 },
    (_, corner) =>
      [0, 1, 2].map((axis) =>
        Math.round(
          32768 * SRGB_PRIMARIES.reduce((sum, xyz, i) => sum + (corner >> i & 1) * xyz[axis], 0),
        )
      ),
  ).flat();
  const ramps = be(2, 0, 65535, 0, 65535, 0, 65535), identity = fixed(1, 0, 0, 0, 1, 0, 0, 0, 1);
  const A2B0 = join(
    "mft2",
    [0, 0, 0, 0, 3, 3, 2, 0],
    identity,
    be(2, 2, 2),
    ramps,
    be(2, ...corners),
    ramps,
  );
  return iccProfile("RGB ", { A2B0 }, "scnr");
}

export const box = (type, ...body) => join(be(4, 8 + join(...body).length), type, ...body);

/** Wraps the AV1 picture of a plain AVIF again. It gets `properties` as well. */
export function rewrapAvif(file, properties, { pixi = true, secondIpma = false } = {}) {
  const text = new TextDecoder("latin1").decode(file),
    view = new DataView(file.buffer, file.byteOffset);
  const take = (type) => {
    const start = text.indexOf(type) - 4;
    return file.subarray(start, start + view.getUint32(start));
  };
  const all = [take("av1C"), take("ispe"), ...(pixi ? [take("pixi")] : []), ...properties];
  const essential = (property) =>
    /av1C|irot|imir|clap/.test(String.fromCharCode(...property.subarray(4, 8)));
  const list = all.map((property, i) => (essential(property) ? 0x81 : 1) + i),
    data = take("mdat").subarray(8);
  const head = (offset) =>
    join(
      box("ftyp", "avif\0\0\0\0avifmif1miaf"),
      box(
        "meta",
        be(4, 0),
        take("hdlr"),
        box("pitm", be(2, 0, 0, 1)),
        box("iloc", be(2, 0, 0, 0x4400, 1, 1, 0, 1), be(4, offset, data.length)),
        box("iinf", be(2, 0, 0, 1), box("infe", be(2, 0x200, 0, 1, 0), "av01\0")),
        box(
          "iprp",
          box("ipco", ...all),
          box("ipma", be(4, 0, 1), be(2, 1), [list.length], list),
          secondIpma ? box("ipma", be(4, 0, 1), be(2, 2), [1, 2]) : [],
        ),
      ),
    );
  return join(head(head(0).length + 8), box("mdat", data));
}

/** Makes an image sequence of plain AVIFs of one size. Each frame has `color`, `alpha` and `ms`. */
export function avifSequence(width, height, frames, { plays = 0 } = {}) {
  const take = (file, type) => {
    const start = find(file, type) - 4;
    return file.subarray(
      start,
      start + new DataView(file.buffer, file.byteOffset).getUint32(start),
    );
  };
  const kinds = frames[0].alpha ? ["color", "alpha"] : ["color"];
  const samples = kinds.map((kind) => frames.map((frame) => take(frame[kind], "mdat").subarray(8)));
  const start = box("ftyp", "avis\0\0\0\0avismsf1iso8");
  const length = frames.reduce((sum, { ms }) => sum + ms, 0);
  const tracks = kinds.map((kind, i) => {
    const entry = [be(4, 0, 1, 0, 0, 0, 0), be(2, width, height), Array(50).fill(0)];
    const table = box(
      "stbl",
      box("stsd", be(4, 0, 1), box("av01", ...entry, take(frames[0][kind], "av1C"))),
      box("stts", be(4, 0, frames.length, ...frames.flatMap(({ ms }) => [1, ms]))),
      box("stsc", be(4, 0, 1, 1, frames.length, 1)),
      box("stsz", be(4, 0, 0, frames.length, ...samples[i].map(({ length }) => length))),
      box("stco", be(4, 0, 1, start.length + 8 + join(...samples.slice(0, i).flat()).length)),
    );
    const duration = plays ? plays * length : -1;
    return box(
      "trak",
      box(
        "tkhd",
        be(4, 1, 0, 0, i + 1, 0, duration, ...Array(13).fill(0), width << 16, height << 16),
      ),
      i ? box("tref", box("auxl", be(4, 1))) : [],
      box("edts", box("elst", be(4, 1, 1, length, 0, 1 << 16))),
      box("mdia", box("mdhd", be(4, 0, 0, 0, 1000, length, 0)), box("minf", table)),
    );
  });
  return join(start, box("mdat", ...samples.flat()), box("moov", ...tracks));
}
