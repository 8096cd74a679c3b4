// A machine's whole state. It is put back in place, so that the emulator's closures stay valid.
import { createHash } from "node:crypto";

const PAGE = 4096;
export const hash = (data) => createHash("sha1").update(data).digest("base64");
const bytesOf = (view, start = 0, most = Infinity) =>
  Buffer.from(view.buffer, view.byteOffset + start, Math.min(most, view.byteLength - start));

// Functions hold no state of their own here, so one's identity stands for it.
const names = new WeakMap();
let named = 0;
function nameOf(callback) {
  if (!names.has(callback)) names.set(callback, `f${named++}`);
  return names.get(callback);
}

// A memory is saved in pages. One that has not changed is shared with the checkpoint before.
const latest = new WeakMap();
function pagesOf(memory) {
  const known = latest.get(memory) ?? [], pages = [];
  for (let start = 0; start < memory.byteLength; start += PAGE) {
    const now = bytesOf(memory, start, PAGE), old = known[pages.length];
    pages.push(old && now.equals(old.bytes) ? old : { bytes: new Uint8Array(now), hash: null });
  }
  latest.set(memory, pages);
  return pages;
}

export class Checkpoint {
  // It holds all that can be reached from `root`, but for what is in the set `constants`, and what a Set or Map holds.
  constructor(root, constants) {
    this.places = new Map([[root, 0]]);
    this.saved = [];
    for (const object of this.places.keys()) {
      const isMemory = ArrayBuffer.isView(object);
      const values = isMemory ? pagesOf(object) : Object.values(object);
      const keys = isMemory || Array.isArray(object) ? null : Object.keys(object);
      this.saved.push({ object, keys, values: Array.isArray(object) ? object.slice() : values });
      if (isMemory) continue;
      for (const value of values) {
        if (typeof value !== "object" || value === null || this.places.has(value)) continue;
        if (constants.has(value) || value instanceof DataView) continue;
        this.places.set(value, this.places.size);
      }
    }
  }

  restore() {
    for (const { object, keys, values } of this.saved) {
      if (keys) {
        // Deleting a field that was added since would make the object slow.
        for (const added of Object.keys(object).slice(keys.length)) object[added] = undefined;
        for (let index = 0; index < keys.length; index++) object[keys[index]] = values[index];
      } else if (Array.isArray(object)) {
        object.length = values.length;
        for (let index = 0; index < values.length; index++) object[index] = values[index];
      } else {
        const memory = bytesOf(object);
        values.forEach((page, index) => memory.set(page.bytes, index * PAGE));
        latest.set(object, values);
      }
    }
  }

  // Two checkpoints of one machine that have the same digest have the same future.
  digest() {
    let text = "";
    for (const { object, keys, values } of this.saved) {
      text += "\n";
      if (ArrayBuffer.isView(object)) {
        for (const page of values) text += page.hash ??= hash(page.bytes);
        continue;
      }
      for (let index = 0; index < values.length; index++) {
        const value = values[index];
        if (value === undefined) continue;
        const isThing = value !== null && (typeof value === "object" || typeof value === "function");
        const word = !isThing ? value : this.places.has(value) ? `#${this.places.get(value)}` : nameOf(value);
        text += `${keys ? keys[index] : index}=${word},`;
      }
    }
    return hash(text);
  }
}
