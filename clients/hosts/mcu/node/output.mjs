// What a machine tells the board. It is no part of the machine's state. interface.py describes a slice's fields.

export const RELEASED = 2, WAIT = 3; // as in an edge word
export const STALL = -1; // in the place of a slot
const LISTS = ["words", "uart", "points", "sites", "stacks", "calls", "moved", "remarks"];

export class Output {
  constructor() {
    this.listStacks = false;
    this.begin(0);
  }

  begin(time) {
    this.time = time;
    this.words = []; // the low and the high half of each edge word
    this.uart = [];
    this.points = [];
    this.sites = [];
    this.stacks = [];
    this.calls = [];
    this.moved = [];
    this.lost = 0;
    this.remarks = []; // for the host's own review
    this.driven = 0;
    this.heard = 0;
    this.alerted = 0;
  }

  word(time, low) {
    const delay = (time - this.time) | 0; // a slice is far shorter than 2 s
    this.time += delay;
    this.words.push((delay << 8) | low, delay >> 24);
  }

  edge(time, slot, level) {
    this.word(time, (slot << 2) | level);
  }

  // A place for a stall, and the calls that led there if they are listed.
  point(time, machine) {
    this.points.push(time);
    if (this.listStacks) this.sites.push([time, `${time < machine.now} ${machine.stack()}`]);
  }

  // The firmware looked at this input.
  hear(index, isAtRest) {
    this.heard |= 1 << index;
    if (!isAtRest) this.alerted |= 1 << index;
  }

  // All since `begin`, with a wait up to `end`.
  take(end, fault) {
    this.word(end, WAIT);
    const { words, uart, points, sites, stacks, calls, moved, lost, remarks, driven, heard, alerted } = this;
    return { end, fault, words, uart, points, sites, stacks, calls, moved, lost, remarks, driven, heard, alerted };
  }
}

// Several stretches, one after the other, as one.
export function joined(stretches) {
  if (stretches.length === 1) return stretches[0];
  const whole = { ...stretches.at(-1) };
  for (const key of LISTS) whole[key] = [].concat(...stretches.map((stretch) => stretch[key]));
  for (const key of ["driven", "heard", "alerted"]) whole[key] = stretches.reduce((bits, each) => bits | each[key], 0);
  whole.lost = stretches.reduce((count, each) => count + each.lost, 0);
  return whole;
}
