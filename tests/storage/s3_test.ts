import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { conformanceChecks } from "../../storage_adapters/conformance/mod.ts";
import { s3Cache, s3Source } from "../../storage_adapters/s3/mod.ts";
import { escapeText, textOf } from "../../storage_adapters/s3/xml.ts";
import { checkBucketSource } from "./bucket_source_checks.ts";
import { startS3 } from "./s3_server.ts";
import { key, sample } from "./support.ts";

const A = key("a", "one");
const CREDENTIALS = { bucket: "images", accessKeyId: "id", secretAccessKey: "hush" };

Deno.test("S3, on a server that checks signatures", async (t) => {
  await using server = await startS3();
  const { options } = server;
  for (const { name, run } of conformanceChecks((prefix) => s3Cache({ ...options, prefix }))) {
    // S3 replaces an object at once. This server overwrites its file in place.
    if (!name.includes("writes that overlap")) await t.step(name, run);
  }

  const objectUrl = (key) =>
    `${options.endpoint}/images/${key.split("/").map(encodeURIComponent).join("/")}`;
  const upload = async (key, body, cacheControl?) => {
    const headers = cacheControl ? { "cache-control": cacheControl } : {};
    await (await fetch(objectUrl(key), { method: "PUT", body, headers })).bytes();
  };
  const source = s3Source({ ...options, prefix: "photos" });
  await checkBucketSource(t, upload, async (path, headers = {}, maxBytes = 1e6) => {
    const request = {
      headers: new Headers(headers),
      signal: new AbortController().signal,
      maxBytes,
    };
    const response = await source.load(path, request);
    return new Response(response.status === 200 ? response.body : null, response);
  });

  await t.step("prunes and clears under a prefix that needs escaping", async () => {
    const prefix = "my cache+%20ü";
    const cache = s3Cache({ ...options, prefix });
    await upload(`${prefix}/glissade-v1/README`, sample(1));
    for (const name of "abcde") await cache.put(key("a", name), sample(1));
    const pruned = await cache.prune({ maxBytes: 1000 });
    assert.deepEqual(pruned, { deleted: 2, deletedBytes: 600, keptBytes: 900 });
    await cache.clear();
    for (const name of "abcde") assert.equal(await cache.get(key("a", name)), undefined);
    assert.deepEqual(
      await (await fetch(objectUrl(`${prefix}/glissade-v1/README`))).bytes(),
      sample(1),
    );
  });

  await t.step("a wrong secret or a missing bucket is an error, not a miss", async () => {
    const wrong = s3Cache({ ...options, secretAccessKey: "wrong" });
    await assert.rejects(wrong.get(A), /read from .* 403 SignatureDoesNotMatch$/);
    await assert.rejects(s3Cache({ ...options, bucket: "nothing" }).get(A), /NoSuchBucket/);
  });
});

Deno.test("S3, on a server that fails as told", async (t) => {
  let answers = [];
  let requests = [];
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    async (request) => {
      requests.push({ md5: request.headers.get("content-md5"), body: await request.bytes() });
      const [status, body, headers] = answers.shift();
      return new Response(body, { status, headers });
    },
  );
  const cache = s3Cache({ ...CREDENTIALS, endpoint: `http://127.0.0.1:${server.addr.port}` });
  const step = (name, script, test) =>
    t.step(name, async () => {
      [answers, requests] = [script, []];
      await test();
      assert.deepEqual(answers, []);
    });
  const listing = (names, more = "<IsTruncated>false</IsTruncated>") => {
    const objects = names.map((name) => `<Contents><Key>glissade-v1/a/${name}</Key></Contents>`);
    return [200, `<ListBucketResult>${more}${objects.join("")}</ListBucketResult>`];
  };

  await step("a 429 skips the write", [[429]], () => cache.put(A, sample(1)));
  await step("a server error is tried once more", [[503], [200, "ok"], [500], [500]], async () => {
    assert.equal((await cache.get(A)).length, 2);
    await assert.rejects(cache.put(A, sample(1)), /write to .* 500/);
  });
  await step("a redirect is not followed", [[307, null, { location: "/else" }]], () => {
    return assert.rejects(cache.get(A), /307/);
  });
  await step("a page that is not a listing fails a purge", [[200, "<html>Log in</html>"]], () => {
    return assert.rejects(cache.deleteSource("a"), /not a listing/);
  });
  const more = "<IsTruncated>true</IsTruncated><NextContinuationToken>x</NextContinuationToken>";
  const denied = "<DeleteResult><Error><Code>AccessDenied</Code></Error></DeleteResult>";
  const script = [listing([], more), listing(["b", "c"]), [200, denied]];
  await step("a purge goes past an empty page, and fails if a key stays", script, async () => {
    await assert.rejects(cache.deleteSource("a"), /AccessDenied/);
    const { md5, body } = requests[2];
    assert.equal(md5, createHash("md5").update(body).digest("base64"));
  });
});

Deno.test("S3 finds the bucket's URL, and refuses bad options without quoting a secret", () => {
  const idOf = (endpoint) => s3Source({ ...CREDENTIALS, endpoint }).id;
  assert.equal(idOf("https://s3.example/"), "https://s3.example/images/");
  assert.equal(idOf("https://s3.example/images"), "https://s3.example/images/");
  assert.equal(idOf("https://images.example"), "https://images.example/images/");
  assert.equal(idOf("https://images.s3.example"), "https://images.s3.example/");
  for (const endpoint of [undefined, "s3.example", "https://id:hush@s3.example"]) {
    assert.throws(
      () => idOf(endpoint),
      ({ message }) => /endpoint/.test(message) && !/hush/.test(message),
    );
  }
  const options = { ...CREDENTIALS, endpoint: "https://s3.example" };
  assert.throws(() => s3Cache({ ...options, secretAccessKey: undefined }), /secretAccessKey/);
  assert.throws(() => s3Cache({ ...options, bucket: "a/b" }), /not a bucket's name/);
});

Deno.test("text survives XML", () => {
  assert.equal(textOf("<K>a&amp;lt;&#x1F600;&#39;&quot;&gt;\n</K><K>b</K>", "K"), `a&lt;😀'">\n`);
  assert.equal(textOf(`<K>${escapeText("</K>&amp;\r")}</K>`, "K"), "</K>&amp;\r");
});
