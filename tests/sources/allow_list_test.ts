// Pure functions: nothing here opens a connection.

import assert from "node:assert/strict";
import { isPublicAddress } from "../../src/sources/address.ts";
import { AllowList } from "../../src/sources/allow_list.ts";

function reach(entry: string, url: string) {
  try {
    return new AllowList([entry]).check(new URL(url));
  } catch (error) {
    return error.code;
  }
}

Deno.test("only addresses on the public internet are public", () => {
  const closed = `127.0.0.1 10.1.2.3 172.16.0.1 192.168.1.1 169.254.1.1 100.64.0.1 0.0.0.0 224.0.0.1
    255.255.255.255 198.18.0.1 ::1 :: fe80::1 fe80::1%eth0 fd00::1 ff02::1 ::ffff:10.0.0.1 ::7f00:1
    64:ff9b::a00:1 2002:7f00:1:: nonsense`;
  for (const address of closed.split(/\s+/)) assert.equal(isPublicAddress(address), false, address);
  for (
    const address of ["8.8.8.8", "172.32.0.1", "2606:4700::1", "::ffff:8.8.8.8", "64:ff9b::808:808"]
  ) {
    assert.equal(isPublicAddress(address), true, address);
  }
});

Deno.test("an entry matches by parsed origin and whole segments", () => {
  for (
    const [entry, allowed, refused] of [
      ["https://A.example", ["https://a.example:443/x"], [
        "http://a.example/",
        "https://a.example:8443/",
        "https://a.example.b.example/",
        "https://a.example@b.example/",
        "https://sub.a.example/",
        "file:///a.example",
      ]],
      ["a.example/pics/", ["https://a.example/pics/a%2Fb.jpg", "https://a.example/pics/a..b"], [
        "https://a.example/pics2/a",
        "https://a.example/pics/../a",
        "https://a.example/pics/%2e%2e/a",
        "https://a.example/pics/..%2Fa",
        "https://a.example/pics/%252e%252e%255ca",
        "https://a.example/pics/..;/a",
      ]],
    ]
  ) {
    for (const url of allowed) assert.equal(reach(entry, url), "any", url);
    for (const url of refused) assert.equal(reach(entry, url), "origin_not_allowed", url);
  }
});

Deno.test("a wildcard reaches only public addresses", () => {
  assert.equal(reach("https://*.a.example", "https://x.y.a.example/"), "public");
  assert.equal(reach("*", "http://b.example:81/"), "public");
  for (const url of ["https://a.example/", "https://xa.example/"]) {
    assert.equal(reach("https://*.a.example", url), "origin_not_allowed", url);
  }
  for (
    const host of ["127.0.0.1", "2130706433", "0x7f.1", "[::1]", "[::ffff:7f00:1]", "a.localhost."]
  ) {
    assert.equal(reach("*", `http://${host}/`), "origin_not_allowed", host);
  }
  assert.equal(reach("*", "ftp://b.example/"), "origin_not_allowed");
});

Deno.test("an entry that could be misread is refused", () => {
  for (
    const entry of [
      "",
      "ftp://a.example",
      "https://a*.example",
      "https://u@a.example",
      "/pics",
      "https://a.example,https://b.example",
    ]
  ) {
    assert.throws(() => new AllowList([entry]), /Option allow/, entry);
  }
});
