import { join } from "node:path";
import { forEachLimited } from "../concurrency.ts";
import { errorCode, type FileSystem, ignoreMissing } from "./file_system.ts";
import { Journal } from "./journal.ts";
import { type Header, JOURNAL, JOURNAL_BACKUP, JOURNAL_TEMP } from "./journal_format.ts";
import { MAGIC, type Replay, replay } from "./journal_format.ts";
import { LruIndex } from "./lru_index.ts";

/** What is needed to read a cache folder. */
export interface FolderOptions extends Partial<Header> {
  readonly fs: FileSystem;
  readonly directory: string;
  /** Matches keys so distinctive that their files are the cache's even if no journal says so. */
  readonly ownKeys: RegExp;
  readonly groupOf?: (key: string) => string;
  readonly reportError: (error: unknown) => void;
}

/** A folder that is ready for use. */
export interface Recovered {
  readonly header: Header;
  readonly index: LruIndex;
  readonly journal: Journal;
}

const VALUE_FILE = /^([a-z0-9_-]{1,120})\.(0|[1-9]\d*)(\.tmp)?$/;

/** Reads a locked folder, and clears away whatever a crash or damage left in it. */
export async function recover(options: FolderOptions): Promise<Recovered> {
  const { fs, directory, groupOf, reportError } = options;
  const names = await fs.readdir(directory);
  const text = await settleJournalFiles(options, names);
  const found = replay(text ?? "", groupOf);
  const header = {
    appVersion: options.appVersion ?? found.header?.appVersion ?? 1,
    valueCount: options.valueCount ?? found.header?.valueCount ?? 1,
  };
  const usable = !found.fault && header.appVersion === found.header?.appVersion &&
    header.valueCount === found.header.valueCount;
  if (text !== undefined && found.fault) {
    reportError(new Error(`Emptied the cache in ${directory}. Bad journal: ${found.fault}`));
  }

  // Files go before the records that name them, so that a crash here leaves none unclaimed.
  const leftovers = names.filter((name) => isLeftover(name, found, usable, header, options));
  const stuck = new Set<string>();
  await forEachLimited(leftovers, 16, (name) => {
    return fs.unlink(join(directory, name)).catch(ignoreMissing).catch((error) => {
      stuck.add(name.split(".")[0]);
      reportError(error);
    });
  });

  const index = usable ? found.index : new LruIndex(groupOf);
  const journal = new Journal(fs, directory, header, index);
  for (const entry of index) {
    if (!entry.dirty) continue;
    if (stuck.has(entry.key)) index.setLengths(entry, undefined);
    else journal.remove(entry);
  }
  try {
    if (usable && text?.endsWith("\n")) journal.resume(found.records);
  } catch (error) {
    // A journal that cannot be written, as in a copy of a read-only folder, can be replaced.
    if (errorCode(error) !== "EACCES") throw error;
  }
  return { header, index, journal };
}

/** Leaves at most `journal` of the three journal files, and gives its text. */
async function settleJournalFiles(
  { fs, directory, reportError }: FolderOptions,
  names: readonly string[],
): Promise<string | undefined> {
  let current: string | undefined;
  for (const name of [JOURNAL, JOURNAL_BACKUP, JOURNAL_TEMP]) {
    if (!names.includes(name)) continue;
    const path = join(directory, name);
    const text = await fs.readFile(path, "latin1");
    if (!looksLikeJournal(text)) {
      // Damaged beyond recognition, or somebody's own file. Either way it is kept.
      const aside = `${path}.unknown-${crypto.randomUUID().slice(0, 8)}`;
      await fs.rename(path, aside);
      reportError(new Error(`Moved ${path} to ${aside}: it is not a cache journal`));
    } else if (current !== undefined || name === JOURNAL_TEMP) {
      await fs.unlink(path);
    } else {
      if (name === JOURNAL_BACKUP) await fs.rename(path, join(directory, JOURNAL));
      current = text;
    }
  }
  return current;
}

function looksLikeJournal(text: string): boolean {
  return MAGIC.startsWith(text.slice(0, MAGIC.length)) ||
    /^DIRTY ([a-z0-9_-]{1,120})\nCLEAN \1 \d/m.test(text) || /^\0*$/.test(text);
}

/** True for a file of the cache's own that no readable entry accounts for. */
function isLeftover(
  name: string,
  found: Replay,
  usable: boolean,
  header: Header,
  { ownKeys }: FolderOptions,
): boolean {
  const match = VALUE_FILE.exec(name);
  if (!match) return false;
  const { 1: key, 2: n, 3: temporary } = match;
  const entry = found.index.peek(key);
  if (!entry && !ownKeys.test(key)) return false;
  if (+n >= (entry?.lengths?.length ?? (found.header ?? header).valueCount)) return false;
  return !usable || !entry || entry.dirty || temporary !== undefined;
}
