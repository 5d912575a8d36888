// Fills dist/ with the JavaScript and declarations that the npm package ships. npm runs this as
// `prepare`, both for `npm pack` and for an install from git.

import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";

const run = (program: string, args: string[], cwd = "."): unknown =>
  execFileSync(program, args, { cwd, stdio: "pipe" });

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
run(Deno.execPath(), ["pack", "--allow-dirty", "--no-source-maps", "--output=dist/pack.tgz"]);
run("tar", ["-xzf", "pack.tgz", "--strip-components=1"], "dist");

// The package.json at the root is the one that counts: it keeps the exact pins that these loosen.
for (const name of ["pack.tgz", "package.json", "README.md", "LICENSE"]) {
  rmSync(`dist/${name}`, { force: true });
}

// Bundlers cannot parse Deno's loader, so here an import condition chooses, before they meet it.
writeFileSync("dist/src/runtime/load_wasm.js", 'export { loadWasm } from "#wasm";\n');

// Leases are disposable, whatever the user's `lib` says. JSR forbids this line in the source.
const lease = "dist/src/engine/lease.d.ts";
writeFileSync(lease, `/// <reference lib="esnext.disposable" />\n${readFileSync(lease, "utf8")}`);
