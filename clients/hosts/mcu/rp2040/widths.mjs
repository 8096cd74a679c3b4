// Notes what would make a width longer on a real chip: misses of the cache, and work that has no true time here.
// emulator.py judges them.
import { FLASH, RAM } from "./core.mjs";

const LONGEST = 20e6; // in ns. A longer width is forgotten, so that the runs of a sweep can meet again.

export class Widths {
  constructor(chip, slots) {
    this.chip = chip;
    this.edges = Array(slots).fill(-Infinity); // each slot's latest, and the misses since
    this.counts = Array(slots).fill(0);
    this.untimed = Array(slots).fill("");
    this.risen = 0;
    this.fromFlash = 0; // the slots whose latest edge came from code in flash
  }

  noteUntimed(work) {
    this.untimed.fill(work);
  }

  countMiss() {
    for (let slot = 0; slot < this.counts.length; slot++) this.counts[slot]++;
  }

  edge(slot, now, level, byCore) {
    if (level === 1) this.risen |= 1 << slot;
    if (!((this.risen >> slot) & 1)) return; // the low before a pin's first rise has no maximum
    const { out, core } = this.chip, width = now - this.edges[slot], misses = this.counts[slot];
    if (byCore && misses && width <= LONGEST) out.remarks.push(["misses", slot, now, width, misses]);
    if (byCore && this.untimed[slot] && width <= LONGEST) out.remarks.push(["untimed", slot, now, width, this.untimed[slot]]);
    const fromFlash = byCore && core.address >= FLASH && core.address < RAM;
    if (fromFlash !== !!((this.fromFlash >> slot) & 1)) {
      this.fromFlash ^= 1 << slot;
      out.remarks.push(["place", slot, now, fromFlash]);
    }
    this.edges[slot] = now;
    this.counts[slot] = 0;
    this.untimed[slot] = "";
  }

  tidy(now) {
    this.edges.forEach((edge, slot) => {
      if (now - edge > LONGEST) [this.edges[slot], this.counts[slot], this.untimed[slot]] = [-Infinity, 0, ""];
    });
  }
}
