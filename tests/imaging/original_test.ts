import assert from "node:assert/strict";
import { gif, jpegSegment, pngChunk, withJpegSegments, withPngChunks } from "./files.ts";
import {
  assertAlike,
  difference,
  draw,
  find,
  fromBitmap,
  join,
  randomFrom,
  reference,
  render,
  scene,
  sharp,
} from "./support.ts";

const random = randomFrom(8),
  grainy = draw(160, 120, (x, y) => [x + random(90), y + random(90), random(90)]);
const image = () => fromBitmap(grainy).removeAlpha().withExif({ IFD0: { Artist: "private" } });
const jpeg = await image().jpeg({ quality: 30 }).toBuffer();

Deno.test("an unchanged image keeps its pixels, loses its metadata and does not grow", async () => {
  const files = {
    jpeg: join(withJpegSegments(jpeg, jpegSegment(0xfe, join("private"))), "private trailer"),
    "progressive jpeg": await image().jpeg({ quality: 30, progressive: true }).toBuffer(),
    webp: await image().ensureAlpha(0.5).webp({ quality: 20 }).toBuffer(),
    png: withPngChunks(
      await image().png({ colours: 16, effort: 1 }).toBuffer(),
      pngChunk("tEXt", join("a\0private")),
    ),
    gif: gif(1, 1, [{ index: 0 }, { index: 1 }], {
      repeats: 0,
      extra: join("\x21\xfe\x07private\0"),
    }),
  };
  for (const [name, file] of Object.entries(files)) {
    const { bytes } = await render(file, { format: name.split(" ").at(-1), width: 500 });
    assert.ok(
      find(file, "private") > 0 && find(bytes, "private") < 0 && bytes.length < file.length,
      name,
    );
    assertAlike(
      await reference(bytes, { animated: true }),
      await reference(file, { animated: true }),
      0,
      name,
    );
  }
});

Deno.test("a smaller new encoding wins over the original", async () => {
  const heavy = await image().jpeg({ quality: 100 }).toBuffer();
  assert.ok((await render(heavy)).bytes.length < heavy.length / 2);
});

Deno.test("any change, or a quality, rules the original out", async () => {
  const original = await reference(jpeg);
  for (
    const options of [{ quality: 95 }, { flip: "h" }, { grayscale: true }, { blur: 1 }, {
      sharpen: 2,
    }, { radius: 30 }]
  ) {
    const { bytes } = await render(jpeg, { format: "jpeg", ...options });
    assert.ok(difference(await reference(bytes), original) > 0.1, JSON.stringify(options));
  }
  const stretched = { rect: { x: 0, y: 0, width: 80, height: 60 }, width: 160, fit: "contain" };
  assert.ok(difference(await reference((await render(jpeg, stretched)).bytes), original) > 5);
});

Deno.test("an orientation or a profile is applied, never just dropped", async () => {
  const smooth = () => fromBitmap(scene(160, 120));
  for (const tagged of [smooth().withMetadata({ orientation: 3 }), smooth().withIccProfile("p3")]) {
    const file = await tagged.jpeg({ quality: 40 }).toBuffer(), { bytes } = await render(file);
    const { exif, icc } = await sharp(bytes).metadata();
    assert.deepEqual([exif, icc], [undefined, undefined]);
    assertAlike(await reference(bytes), await reference(file), 1.5);
  }
});
