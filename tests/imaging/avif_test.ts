import assert from "node:assert/strict";
import { avifSequence, box, rewrapAvif } from "./files.ts";
import {
  assertAlike,
  assertColor,
  at,
  be,
  draw,
  find,
  fromBitmap,
  pixels,
  png,
  reference,
  refuses,
  render,
  scene,
  sharp,
  toBitmap,
} from "./support.ts";

const avif = (bitmap, options = {}) =>
  fromBitmap(bitmap).removeAlpha().avif({ effort: 0, quality: 90, ...options }).toBuffer();
const file = await avif(scene(), { chromaSubsampling: "4:2:0" }), decoded = await pixels(file);

Deno.test("8, 10 and 12 bits, and alpha", async () => {
  for (const bitdepth of [8, 10, 12]) {
    const source = scene(65, 33, (x) => 3 * x);
    assertAlike(
      await pixels(await fromBitmap(source).avif({ effort: 0, quality: 95, bitdepth }).toBuffer()),
      source,
      1.5,
    );
  }
});

Deno.test("the crop, the rotation and the mirror apply in that order, at odd pixels too", async () => {
  const clap = box("clap", be(4, 41, 1, 21, 1, -33, 2, -29, 2));
  const cut = await toBitmap(
    fromBitmap(decoded).extract({ left: 11, top: 7, width: 41, height: 21 }),
  );
  const turned = await toBitmap(fromBitmap(cut).rotate(270));
  for (const axis of [0, 1]) {
    const actual = await pixels(rewrapAvif(file, [clap, box("irot", [1]), box("imir", [axis])]));
    assertAlike(actual, await toBitmap(fromBitmap(turned).flip(axis === 0).flop(axis === 1)));
  }
});

Deno.test("the files of early encoders are read", async () => {
  for (const quirk of [{ pixi: false }, { secondIpma: true }]) {
    assertAlike(await pixels(rewrapAvif(file, [], quirk)), decoded);
  }
});

Deno.test("nclx names Display P3", async () => {
  const red = await avif(draw(16, 16, () => [234, 51, 35]));
  const tagged = rewrapAvif(red, [box("colr", "nclx", be(2, 12, 13, 6), [0x80])]);
  assertColor(at(await pixels(tagged), 8, 8), [255, 0, 0], 12);
});

Deno.test("output keeps colour and alpha, and follows the quality", async () => {
  const source = scene(96, 64, (x) => 2 * x), input = await png(source);
  const [low, high] = [
    await render(input, { format: "avif", quality: 20 }),
    await render(input, { format: "avif", quality: 95 }),
  ];
  assert.equal(high.contentType, "image/avif");
  assert.ok(low.bytes.length < high.bytes.length);
  assertAlike(await reference(high.bytes), source, 1.5);
});

Deno.test("an unchanged AVIF keeps its picture and loses its metadata", async () => {
  const tagged = await fromBitmap(scene(400, 300)).removeAlpha().withExif({
    IFD0: { Artist: "private" },
  })
    .avif({ quality: 5, effort: 0 }).toBuffer();
  const { bytes } = await render(tagged, { format: "avif" });
  assert.ok(
    find(tagged, "private") > 0 && find(bytes, "private") < 0 && bytes.length <= tagged.length,
  );
  assert.equal((await sharp(bytes).metadata()).exif, undefined);
  assertAlike(await reference(bytes), await reference(tagged));
});

Deno.test("an AVIF that is cut short is refused", async () => {
  for (const length of [60, file.length - 40]) {
    await refuses(file.subarray(0, length), "damaged", /AVIF/);
  }
});

Deno.test("a sequence keeps moving, with its colours, alpha, delays and loop count", async () => {
  const upright = scene(65, 33), mirrored = await toBitmap(fromBitmap(upright).flop());
  const alpha = await avif(draw(65, 33, (x) => Array(3).fill(4 * Math.min(x, 63))));
  for (const options of [{ chromaSubsampling: "4:2:0" }, { bitdepth: 10 }]) {
    const moving = avifSequence(65, 33, [
      { color: await avif(upright, options), alpha, ms: 40 },
      { color: await avif(mirrored, options), alpha, ms: 250 },
    ], { plays: 3 });
    const { bytes, contentType } = await render(moving, { accept: ["avif", "webp"], quality: 100 });
    const { delay, loop } = await sharp(bytes).metadata();
    assert.deepEqual([contentType, delay, loop], ["image/webp", [40, 250], 3]);
    const expected = draw(65, 33, (x, y) => at(mirrored, x, y).with(3, 4 * Math.min(x, 63)));
    assertAlike(await reference(bytes, { page: 1 }), expected, 1.5);
  }
});

Deno.test("a rotation that undoes the file's own is not lost to the original", async () => {
  const turned = rewrapAvif(await avif(scene(400, 300), { quality: 5 }), [box("irot", [1])]);
  const { bytes } = await render(turned, { format: "avif", rotate: 90 });
  assertAlike(await reference(bytes), scene(400, 300), 4);
});
