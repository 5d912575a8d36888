import crypto from "node:crypto";
import S3rver from "npm:@20minutes/s3rver@5.0.0";
import { tempFolder } from "./support.ts";

// S3rver pages listings with DES, which Deno lacks. Triple DES with one key thrice is the same.
for (const name of ["createCipheriv", "createDecipheriv"]) {
  const real = crypto[name];
  crypto[name] = (cipher, key, ...rest) =>
    cipher === "des"
      ? real("des-ede3-cbc", Buffer.concat([key, key, key]), ...rest)
      : real(cipher, key, ...rest);
}

/** Starts an S3 server that checks signatures, on loopback, for `await using`. */
export async function startS3() {
  const folder = tempFolder();
  const server = new S3rver({
    address: "127.0.0.1",
    port: 0,
    silent: true,
    vhostBuckets: false,
    directory: folder.path,
    configureBuckets: [{ name: "images" }],
  });
  const { port } = await server.run();
  return {
    options: {
      endpoint: `http://127.0.0.1:${port}`,
      bucket: "images",
      accessKeyId: "S3RVER",
      secretAccessKey: "S3RVER",
    },
    async [Symbol.asyncDispose]() {
      const closed = server.close();
      server.httpServer?.closeAllConnections();
      await closed;
      folder[Symbol.dispose]();
    },
  };
}
