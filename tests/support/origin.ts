import { once } from "node:events";
import http from "node:http";

/** An HTTP server on loopback, for `await using`. `serve` adds a handler and gives its URL. */
export async function startOrigin() {
  const handlers = new Map<string, http.RequestListener>();
  const requests: http.IncomingMessage[] = [];
  const server = http.createServer((request, response) => {
    requests.push(request);
    // The real date would make everything look old to an engine on a manual clock.
    response.sendDate = false;
    const handler = handlers.get(request.url!) ?? (() => response.writeHead(404).end());
    handler(request, response);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as { port: number };
  const url = `http://127.0.0.1:${port}`;
  return {
    url,
    port,
    requests,
    count: (path: string) => requests.filter((request) => request.url === path).length,
    serve(path: string, answer: Uint8Array | http.RequestListener, headers = {}) {
      const send = (_, response) => response.writeHead(200, headers).end(answer);
      handlers.set(path, typeof answer === "function" ? answer : send);
      return url + path;
    },
    async [Symbol.asyncDispose]() {
      server.closeAllConnections();
      await new Promise((done) => server.close(done));
    },
  };
}
