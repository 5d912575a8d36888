// Prints how far the first load of one JPEG raises this process's peak memory, in bytes.

import { createEngine } from "../../mod.ts";
import { folder } from "../../src/exports/fs.ts";

const status = (field: string): number =>
  1024 * parseInt(Deno.readTextFileSync("/proc/self/status").split(`${field}:`)[1]);

const engine = createEngine({ source: folder(Deno.args[0]) });
// Forgets the peak that starting up left behind.
Deno.writeTextFileSync("/proc/self/clear_refs", "5");
const before = status("VmRSS");
await engine.load("photo.jpg", { width: 800 });
console.log(String(status("VmHWM") - before));
