import { Signer } from "../http/signing.ts";
import { type Command, UsageError } from "./command.ts";
import { signingKeys } from "./secrets.ts";

export const sign: Command = {
  usage: "PATH [options]",
  summary: 'Prints PATH, such as "/img/cat.jpg?w=400", with its signature. A whole URL works too.',
  flags: { expires: { value: "SECONDS", help: "Make it stop working after this long" } },
  notes: "The key is GLISSADE_SIGNING_KEY. Of several, separated by commas, the first signs.",

  async run(args) {
    const path = args.operand ?? "";
    const keys = signingKeys();
    const absolute = /^https?:\/\//i.test(path) && URL.canParse(path);
    if (!absolute && !/^\/(?!\/)/.test(path)) {
      throw new UsageError('Give a path that begins with a slash, such as "/img/cat.jpg?w=400"');
    }
    if (!keys) throw new UsageError("Set GLISSADE_SIGNING_KEY to the server's key");
    const seconds = args.integer("expires");
    const expires = seconds === undefined ? undefined : new Date(Date.now() + 1000 * seconds);
    const url = new URL(path, "http://host");
    console.log((absolute ? url.origin : "") + await new Signer(keys).sign(url, expires));
    return 0;
  },
};
