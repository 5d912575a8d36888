export { type ErrorCode, GlissadeError } from "./src/errors.ts";
