import assert from "node:assert/strict";
import { createMozjpegCodec } from "../../src/imaging/codecs/jpeg/mozjpeg.ts";
import { loadWasm } from "../../src/runtime/wasm_deno.js";
import { jpegSegment, withJpegSegments } from "./files.ts";
import {
  assertAlike,
  draw,
  find,
  fromBitmap,
  join,
  pipelineWith,
  pixels,
  randomFrom,
  reference,
  refuses,
  render,
  scene,
  sharp,
  toBitmap,
} from "./support.ts";

const picture = () => fromBitmap(scene(200, 136)).removeAlpha();
const cmyk = (options = {}) =>
  picture().withIccProfile("cmyk").toColourspace("cmyk").jpeg({ quality: 95, ...options });

/** As a webcam writes it: the standard Huffman tables are used, but left out. */
async function withoutTables(image) {
  let file = await image.jpeg({ optimiseCoding: false, quality: 95 }).toBuffer();
  for (let at; (at = find(file, "\xff\xc4")) >= 0;) {
    file = join(file.subarray(0, at), file.subarray(at + 2 + (file[at + 2] << 8 | file[at + 3])));
  }
  return file;
}

const baseline = await picture().jpeg({ quality: 95 }).toBuffer();
const FORMS = {
  baseline,
  progressive: await picture().jpeg({ progressive: true }).toBuffer(),
  "4:4:4": await picture().jpeg({ chromaSubsampling: "4:4:4" }).toBuffer(),
  grey: await picture().toColourspace("b-w").jpeg().toBuffer(),
  CMYK: await cmyk().toBuffer(),
  "progressive CMYK": await cmyk({ progressive: true }).toBuffer(),
  "no Huffman tables": await withoutTables(picture()),
};

for (const [name, file] of Object.entries(FORMS)) {
  Deno.test(`JPEG, ${name}: decodes at any scale, with a trailer or with no end marker`, async () => {
    const whole = await reference(file), small = await toBitmap(fromBitmap(whole).resize(25));
    for (
      const variant of [
        file,
        file.subarray(0, -2),
        join(file, "\0\0\0\x18ftypmp42\xff\xda\xff\xd9"),
      ]
    ) {
      assertAlike(await pixels(variant), whole, 1.5);
      assertAlike(await pixels(variant, { width: 25 }), small, 3);
    }
  });

  Deno.test(`JPEG, ${name}: cut short is refused, even with an end marker put back`, async () => {
    const scan = file.findLastIndex((byte, i) => byte === 0xff && file[i + 1] === 0xda);
    const cut = file.subarray(0, (scan + file.length) >> 1);
    for (const variant of [cut, join(cut, "\xff\xd9")]) {
      await refuses(variant, "damaged", /JPEG/);
      await refuses(variant, "damaged", /JPEG/, { width: 20 });
    }
  });
}

Deno.test("a CMYK strip one pixel wide keeps its length", async () => {
  const file = await fromBitmap(scene(1, 200)).removeAlpha().withIccProfile("cmyk").toColourspace(
    "cmyk",
  ).jpeg().toBuffer();
  assertAlike(await pixels(file), await reference(file), 1.5);
});

Deno.test("mozjpeg reads what the other decoders give up on", async () => {
  const loaded = [],
    pipeline = pipelineWith({ wasm: (name) => (loaded.push(name), loadWasm(name)) });
  // A table for arithmetic coding, which no scan uses.
  const file = withJpegSegments(baseline, jpegSegment(0xcc, [0, 0]));
  assertAlike(await pixels(file, {}, pipeline), await reference(baseline), 0.5);
  assert.ok(loaded.includes("mozjpeg_decoder"), `${loaded}`);
});

Deno.test("CMYK without a profile keeps its hues", async () => {
  const file = await picture().toColourspace("cmyk").jpeg().toBuffer();
  assert.equal((await sharp(file).metadata()).icc, undefined);
  // With no profile there is no one right answer, but an inverted ink would be off by about 100.
  assertAlike(await pixels(file), await reference(file), 30);
});

Deno.test("broken EXIF, fill bytes and a thumbnail in the header do no harm", async () => {
  const thumbnail = await fromBitmap(scene(8, 8)).jpeg().toBuffer();
  const exif = jpegSegment(0xe1, join("Exif\0\0II*\0\xff\xff\xff\x7f", thumbnail));
  assertAlike(await pixels(withJpegSegments(baseline, exif, [0xff, 0xff])), await pixels(baseline));
});

Deno.test("rare codings are refused by name", async () => {
  const frame = find(baseline, "\xff\xc0");
  await refuses(new Uint8Array(baseline).with(frame + 1, 0xc9), "unsupported", /arithmetic/);
  await refuses(new Uint8Array(baseline).with(frame + 4, 12), "unsupported", /12-bit/);
  await refuses(baseline.subarray(0, frame + 6), "damaged", /ends before/);
});

Deno.test("endless scans never reach a library", async () => {
  const file = FORMS["progressive CMYK"],
    scan = file.findLastIndex((byte, i) => byte === 0xff && file[i + 1] === 0xda);
  await refuses(
    join(file.subarray(0, -2), ...Array(200).fill(file.subarray(scan, -2))),
    "damaged",
    /scans/,
  );
});

Deno.test("mozjpeg takes over writing, for smaller files, and reading goes on as before", async () => {
  const random = randomFrom(3),
    source = draw(200, 136, (x, y) => [x + random(30), y + random(30), 90]);
  const file = await fromBitmap(source).jpeg({ quality: 98 }).toBuffer();
  const small = await render(
    file,
    { quality: 80 },
    pipelineWith({ codecs: [createMozjpegCodec(loadWasm)] }),
  );
  assert.ok(small.bytes.length < (await render(file, { quality: 80 })).bytes.length);
  assert.equal((await sharp(small.bytes).metadata()).isProgressive, true);
  assertAlike(await reference(small.bytes), source, 6);
});
