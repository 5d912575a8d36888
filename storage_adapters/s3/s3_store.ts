import { md5 } from "npm:@noble/hashes@2.5.0/legacy.js";
import type { ObjectStore, Page } from "../bucket/object_store.ts";
import type { S3Client } from "./client.ts";
import { elements, escapeText, textOf } from "./xml.ts";

/** Reaches a bucket through the S3 API. */
export function s3Store(client: S3Client): ObjectStore {
  /** Gives undefined for a missing object. A missing bucket is a failure. */
  async function found(response: Response): Promise<Response | undefined> {
    if (response.status === 200 || response.status === 304) return response;
    const error = await client.refusal("read from", response);
    if (response.status === 404 && error.code !== "NoSuchBucket") return undefined;
    throw error;
  }

  async function textFrom(action: string, response: Response): Promise<string> {
    if (!response.ok) throw await client.refusal(action, response);
    return await response.text();
  }

  return {
    async get(key) {
      const response = await found(await client.send({ method: "GET", key }));
      return response && new Uint8Array(await response.arrayBuffer());
    },
    async put(key, body) {
      const headers = { "content-type": "application/octet-stream" };
      const response = await client.send({ method: "PUT", key, headers, body });
      if (!response.ok && response.status !== 429) throw await client.refusal("write to", response);
      await response.arrayBuffer();
      return response.ok;
    },
    async delete(keys) {
      if (keys.length === 1) {
        await textFrom("delete from", await client.send({ method: "DELETE", key: keys[0] }));
        return;
      }
      const objects = keys.map((key) => `<Object><Key>${escapeText(key)}</Key></Object>`).join("");
      const body = new TextEncoder().encode(`<Delete><Quiet>true</Quiet>${objects}</Delete>`);
      const headers = {
        "content-type": "application/xml",
        "content-md5": btoa(String.fromCharCode(...md5(body))),
      };
      const response = await client.send({ method: "POST", query: { delete: "" }, headers, body });
      // Keys that could not be deleted come back inside a 200.
      const codes = elements(await textFrom("delete from", response), "Error")
        .map((error) => textOf(error, "Code")).filter((code) => code !== "NoSuchKey");
      if (codes.length === 0) return;
      throw new Error(`Cannot delete ${codes.length} objects from ${client.url}: ${codes[0]}`);
    },
    async list(prefix, cursor) {
      const query = { "list-type": "2", prefix, ...cursor && { "continuation-token": cursor } };
      const page = parsePage(await textFrom("list", await client.send({ method: "GET", query })));
      // A key that we misread would be skipped, and its purge would seem to have worked.
      if (page?.objects.every(({ key }) => key.startsWith(prefix))) return page;
      throw new Error(`Cannot list ${client.url}: its answer is not a listing of ${prefix}`);
    },
    async fetch(key, { headers: asked, signal }) {
      // One validator: a date has a grain of a second, and would hide a quick overwrite.
      const name = ["if-none-match", "if-modified-since"].find((name) => asked.has(name));
      const headers = name ? { [name]: asked.get(name)! } : {};
      const response = await found(await client.send({ method: "GET", key, headers, signal }));
      return response ?? { status: 404, headers: new Headers(), body: null };
    },
  };
}

function parsePage(xml: string): Page | undefined {
  const truncated = textOf(xml, "IsTruncated");
  const cursor = truncated === "true" ? textOf(xml, "NextContinuationToken") : undefined;
  if (!xml.includes("</ListBucketResult>") || (truncated === "true" && !cursor)) return undefined;
  const objects = elements(xml, "Contents").map((object) => ({
    key: textOf(object, "Key") ?? "",
    size: Number(textOf(object, "Size")),
    uploaded: Date.parse(textOf(object, "LastModified") ?? ""),
  }));
  return { objects, cursor };
}
