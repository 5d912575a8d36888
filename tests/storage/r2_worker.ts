// Runs the R2 adapters inside workerd. The path names an action, and the body holds its arguments.

import { conformanceChecks } from "../../storage_adapters/conformance/mod.ts";
import { layeredCache } from "../../storage_adapters/layered/mod.ts";
import { r2Cache, r2Source } from "../../storage_adapters/r2/mod.ts";

let calls = [];
let layered;

/** The real binding, with a log, and with the limit on deletes that the simulator lacks. */
function logged(bucket) {
  const forward = (name) => (...args) => {
    calls.push(name);
    if (name === "delete" && args[0].length > 1000) throw new Error("Over 1,000 keys");
    return bucket[name](...args);
  };
  return Object.fromEntries(["get", "put", "delete", "list"].map((name) => [name, forward(name)]));
}

async function call(cache, method, key, text) {
  calls = [];
  const result = await cache[method](key, text && new TextEncoder().encode(text));
  return {
    calls,
    result: result instanceof Uint8Array ? new TextDecoder().decode(result) : result,
  };
}

const ACTIONS = {
  conform: (bucket, name) =>
    conformanceChecks((prefix) => r2Cache(logged(bucket), { prefix }))
      .find((check) => check.name === name).run(),
  cache: (bucket, ...args) => call(r2Cache(logged(bucket), { prefix: "my cache+%" }), ...args),
  layered(bucket, ...args) {
    const near = r2Cache(bucket, { prefix: crypto.randomUUID() });
    layered ??= layeredCache(near, r2Cache(bucket, { prefix: "far" }), { purgeDelayMs: 0 });
    return call(layered, ...args);
  },
  async upload(bucket, key, bytes, httpMetadata) {
    await bucket.put(key, new Uint8Array(bytes), { httpMetadata: httpMetadata ?? {} });
  },
  keys: async (bucket, prefix) => (await bucket.list({ prefix })).objects.map(({ key }) => key),
  async load(bucket, path, headers, maxBytes) {
    const request = { headers: new Headers(headers), signal: AbortSignal.timeout(9000), maxBytes };
    const { body, ...init } = await r2Source(bucket, { prefix: "photos" }).load(path, request);
    return new Response(body, init);
  },
};

export default {
  async fetch(request, env) {
    try {
      const action = ACTIONS[new URL(request.url).pathname.slice(1)];
      const result = await action(env.BUCKET, ...await request.json());
      return result instanceof Response ? result : Response.json(result ?? null);
    } catch ({ message, code }) {
      return Response.json({ message, code }, { status: 500 });
    }
  },
};
