import { damaged, fourCc, viewOf } from "../../bytes.ts";

export interface Box {
  readonly type: string;
  readonly body: Uint8Array;
}

const MOST_BOXES = 20_000;

/** The boxes that lie side by side in `bytes`. The last may be cut short, or be trailing data. */
export function readBoxes(bytes: Uint8Array): Box[] {
  const view = viewOf(bytes), boxes: Box[] = [];
  for (let at = 0; at + 8 <= bytes.length;) {
    const stated = view.getUint32(at), header = stated === 1 ? 16 : 8;
    const size = stated === 1 ? Number(view.getBigUint64(at + 8)) : stated || bytes.length - at;
    if (size < header) break;
    if (boxes.length === MOST_BOXES) throw damaged("AVIF", `it has over ${MOST_BOXES} boxes`);
    boxes.push({ type: fourCc(bytes, at + 4), body: bytes.subarray(at + header, at + size) });
    at += size;
  }
  return boxes;
}

export function findBox(boxes: readonly Box[], type: string): Uint8Array | undefined {
  return boxes.find((box) => box.type === type)?.body;
}

/** The boxes inside the box that `path` leads to. */
export function childrenOf(boxes: readonly Box[], ...path: string[]): Box[] {
  const [type, ...rest] = path, body = findBox(boxes, type);
  // Some containers start with a version and flags, a count of entries, or a sample entry.
  const skip = { meta: 4, stsd: 8, av01: 78 }[type] ?? 0;
  const children = body ? readBoxes(body.subarray(skip)) : [];
  return rest.length ? childrenOf(children, ...rest) : children;
}

/** The properties of the primary item, in the order in which they apply. */
export function primaryProperties(meta: readonly Box[]): Box[] {
  const pitm = findBox(meta, "pitm");
  if (!pitm) return [];
  const idAt = (box: Uint8Array, at: number) =>
    box[0] ? viewOf(box).getUint32(at) : viewOf(box).getUint16(at);
  const primary = idAt(pitm, 4), all = childrenOf(meta, "iprp", "ipco");
  for (const { type, body } of childrenOf(meta, "iprp")) {
    if (type !== "ipma") continue;
    const view = viewOf(body), idSize = body[0] ? 4 : 2, indexSize = body[3] & 1 ? 2 : 1;
    for (let entry = 0, at = 8; entry < view.getUint32(4); entry++) {
      const id = idAt(body, at), count = view.getUint8(at + idSize), list = at + idSize + 1;
      at = list + count * indexSize;
      if (id !== primary) continue;
      // The top bit marks a property as essential, and indices start at 1.
      return Array.from(
        { length: count },
        (_, i) =>
          indexSize === 2 ? view.getUint16(list + 2 * i) & 0x7fff : view.getUint8(list + i) & 0x7f,
      )
        .flatMap((index) => all[index - 1] ?? []);
    }
  }
  return [];
}
