#!/usr/bin/env node
import process from "node:process";
import { main } from "../dist/src/cli/main.js";

const code = await main(process.argv.slice(2));
// Output to a pipe may still be on its way.
process.stdout.write("", () => process.exit(code));
