import assert from "node:assert/strict";
import { sample } from "./support.ts";

const AWKWARD_PATHS = [
  "a b.jpg",
  "a+b.jpg",
  "a%20b.jpg",
  "100%.jpg",
  "x/what?&=#.jpg",
  "it's (ü) 画*!.jpg",
];

/**
 * What both bucket sources must do. `upload(key, bytes, cacheControl)` goes round the adapter, and
 * `load(path, headers, maxBytes)` asks a source with the prefix "photos" and gives a `Response`.
 */
export async function checkBucketSource(t: Deno.TestContext, upload, load) {
  await t.step("reads keys with spaces, + and %", async () => {
    for (const [n, path] of AWKWARD_PATHS.entries()) await upload(`photos/${path}`, sample(n));
    for (const [n, path] of AWKWARD_PATHS.entries()) {
      assert.deepEqual(await (await load(path)).bytes(), sample(n), path);
    }
  });

  await t.step("finds nothing that is missing or outside its prefix", async () => {
    await upload("secret.jpg", sample(1));
    await upload("photos-private/a.jpg", sample(1));
    for (const path of ["none.jpg", "../secret.jpg", "-private/a.jpg", "x".repeat(1100)]) {
      const response = await load(path);
      await response.body?.cancel();
      assert.equal(response.status, 404, path);
    }
  });

  await t.step("passes on cache headers, and revalidates", async () => {
    await upload("photos/new.jpg", sample(1), "max-age=5");
    const first = await load("new.jpg");
    await first.bytes();
    assert.equal(first.headers.get("cache-control"), "max-age=5");
    const validators = {
      "if-none-match": first.headers.get("etag"),
      "if-modified-since": first.headers.get("last-modified"),
    };
    assert.equal((await load("new.jpg", validators)).status, 304);
    await upload("photos/new.jpg", sample(2));
    assert.deepEqual(await (await load("new.jpg", validators)).bytes(), sample(2));
  });

  await t.step("refuses an object over the limit from its size", async () => {
    assert.equal((await (await load("new.jpg", {}, 300)).bytes()).length, 300);
    await assert.rejects(load("new.jpg", {}, 299), { code: "too_large" });
  });
}
