// S3's answers are flat, and have no attributes or CDATA in the elements that we read. Workers have
// no XML parser, and a library would be larger than the whole adapter.

const ENTITIES: Readonly<Record<string, string>> = {
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  apos: "'",
};

/** The raw contents of each element with this name. */
export function elements(xml: string, name: string): string[] {
  return Array.from(
    xml.matchAll(new RegExp(`<${name}>(.*?)</${name}>`, "gs")),
    (found) => found[1],
  );
}

/** The text of the first element with this name. */
export function textOf(xml: string, name: string): string | undefined {
  return elements(xml, name)[0]?.replace(/&(?:#(x[\da-f]+|\d+)|([a-z]+));/gi, (all, code, word) => {
    return code ? String.fromCodePoint(Number(`0${code}`)) : ENTITIES[word] ?? all;
  });
}

export function escapeText(text: string): string {
  return text.replace(/[&<>"'\r\n]/g, (character) => `&#${character.charCodeAt(0)};`);
}
