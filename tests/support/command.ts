import { fileURLToPath } from "node:url";
import { until } from "./rig.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The `glissade` command, with the permissions that `deno task serve` gives it. */
export const GLISSADE = [
  Deno.execPath(),
  "run",
  "-q",
  ...["net", "read", "write", "env", "sys"].map((name) => `--allow-${name}`),
  `${ROOT}src/cli/main.ts`,
];

const toCommand = ([program, ...args], { env, cwd }) =>
  new Deno.Command(program, {
    args,
    cwd,
    env: { NO_COLOR: "1", ...env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  });

export async function run(command: string[], options = {}) {
  const { code, stdout, stderr } = await toCommand(command, options).output();
  const decoder = new TextDecoder();
  return { code, out: decoder.decode(stdout), err: decoder.decode(stderr) };
}

/** Starts a server for `await using`, and waits for the first URL that it prints. */
export async function startServer(command: string[], options = {}) {
  const child = toCommand(command, options).spawn();
  let log = "", ended = false;
  const logged = [child.stdout, child.stderr].map(async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) log += text;
  });
  const status = child.status.finally(() => ended = true);
  const printed = () => /(http:\/\/(?:127\.0\.0\.1|localhost):\d+\S*)\s/.exec(log)?.[1];
  await until(() => printed() || ended);
  if (!printed()) throw new Error(`${command.join(" ")} did not start:\n${log}`);
  const stop = async () => {
    if (!ended) child.kill("SIGTERM");
    await Promise.all(logged);
    return (await status).code;
  };
  const example = printed()!.replace("localhost", "127.0.0.1"), { origin } = new URL(example);
  return {
    pid: child.pid,
    example,
    origin,
    log: () => log,
    get: (path, init) => fetch(origin + path, init),
    stop,
    [Symbol.asyncDispose]: stop,
  };
}

/** `glissade serve` on a free port. */
export function serve(args: string[], options = {}) {
  return startServer([...GLISSADE, "serve", "--port", "0", ...args], options);
}
