// Takes a machine through its runs, and spares a sweep from emulating the same stretch twice.
//
// A machine is deterministic. So in a sweep each stretch that nothing disturbs is remembered under the digest of
// the state that it began in. A later run in that very state takes the result as it is. That covers both the
// past before a stall, and the future once the run has rejoined any earlier one.
//
// A machine has:
//   now, fault       its time in ns, and why it cannot go on or else null
//   out, constants   its Output, and the set of objects that never change or that are no part of its state
//   grid, resting    stretches end on multiples of `grid` ns, so that runs meet, unless the CPU is at rest
//   run(until)       go on to the end of the instruction that reaches this time, or to a fault
//   arrival(ns)      when the firmware can see what an input did at this time
//   feed(index, level, ns)
//   drive(pin, level), receive(bytes)   input on another of its pins, by name, and on its UART
//   caller, stack()  its Caller, and the calls that the CPU is in
//   plan(at, ns)     stall at that point, or never if it is Infinity; `stalled` is then true once it has
//   tidy()           forget whatever cannot affect the future, so that equal states look equal
import { Checkpoint, hash } from "./checkpoint.mjs";
import { joined } from "./output.mjs";

// They bound the memory that a sweep takes. What fills the first half is kept for good: otherwise a run that is
// too long to remember would always forget its own start.
const MOST_STATES = 1200, MOST_WORDS = 1 << 21;
const STRETCHES = 32; // for each doubling of the time, so that a long run needs few more than a short one

// A run that has not rejoined another soon after its stall seldom does, so it is saved ever less often.
function gridAfter(now, grid, stallEnd) {
  while (2 * STRETCHES * grid <= now || grid <= now - stallEnd) grid *= 2;
  return (Math.floor(now / grid) + 1) * grid;
}

export class Timeline {
  constructor(machine) {
    this.machine = machine;
    this.states = new Map(); // by digest, the latest used last: {checkpoint, digest, stretches, words, kept}
    this.words = 0;
    this.keeps = true;
    this.origin = this.save(false).checkpoint;
  }

  save(remembered) {
    const { machine, states } = this;
    machine.plan(Infinity, 0);
    machine.tidy();
    const checkpoint = new Checkpoint(machine, machine.constants);
    if (!remembered) return { checkpoint };
    const digest = checkpoint.digest();
    if (states.has(digest)) return states.get(digest);
    this.keeps &&= 2 * states.size < MOST_STATES && 2 * this.words < MOST_WORDS;
    const state = { checkpoint, digest, stretches: new Map(), words: 0, kept: this.keeps };
    states.set(digest, state);
    for (const old of states.values()) {
      if (states.size <= MOST_STATES && this.words <= MOST_WORDS) break;
      if (old.kept) continue;
      states.delete(old.digest);
      old.stretches.clear();
      this.words -= old.words;
      old.words = 0;
    }
    return state;
  }

  begin(plan) {
    const { machine } = this;
    this.remembers = plan.stall_at !== null && !plan.list_stacks;
    machine.out.listStacks = plan.list_stacks;
    this.stimuli = plan.stimuli; // [time, pin, level] or [time, "", text]
    this.origin.restore();
    machine.caller.load(plan.calls, plan.poll_every_ns);
    if (this.remembers) machine.caller.key = hash(JSON.stringify(plan.calls));
    this.loaded = this.remembers ? this.save(true) : null;
    this.stallFor = plan.stall_ns;
    this.stallEnd = plan.stall_at + plan.stall_ns;
    this.feeds = []; // [time, input, level]
    // `state` is null where only the machine itself has it. `fed` and `given` count the feeds and stimuli so far.
    this.place = { state: this.loaded, fed: 0, given: 0, stallAt: plan.stall_at ?? Infinity };
  }

  feed(changes) {
    for (const [time, index, level] of changes) this.feeds.push([this.machine.arrival(time), index, level]);
  }

  // Where the run stands, to assign to `place` later.
  mark() {
    this.place.state ??= this.loaded = this.save(false);
    return { ...this.place };
  }

  get nextInput() {
    return Math.min(this.feeds[this.place.fed]?.[0] ?? Infinity, this.stimuli[this.place.given]?.[0] ?? Infinity);
  }

  advance(until) {
    const { machine, place, feeds, stimuli } = this;
    while (machine.now < until && machine.fault === null) {
      const time = this.nextInput;
      if (machine.now < time) machine.run(Math.min(until, time));
      else if (feeds[place.fed]?.[0] === time) {
        const [, index, level] = feeds[place.fed++];
        machine.feed(index, level, time);
      } else {
        const [, pin, value] = stimuli[place.given++];
        if (pin) machine.drive(pin, value);
        else machine.receive(Buffer.from(value));
      }
    }
  }

  emulate(until) {
    const { machine, place } = this;
    if (place.state !== null && place.state !== this.loaded) place.state.checkpoint.restore();
    machine.out.begin(machine.now);
    machine.plan(place.stallAt, this.stallFor);
    do this.advance(this.remembers ? Math.min(until, gridAfter(machine.now, machine.grid, this.stallEnd)) : until);
    while (machine.resting && machine.now < until && machine.fault === null);
    if (machine.stalled) place.stallAt = Infinity;
    const stretch = machine.out.take(machine.now, machine.fault);
    if (machine.out.listStacks) stretch.last_stack = machine.stack();
    place.state = this.loaded = this.remembers ? this.save(true) : null;
    return stretch;
  }

  stretch(until) {
    const { place, states } = this;
    if (!this.remembers) return this.emulate(until);
    const from = states.get(place.state.digest) ?? place.state;
    const disturbed = Math.min(place.stallAt, this.nextInput);
    states.delete(from.digest);
    states.set(from.digest, from);
    // A stretch that ended by itself holds for any later `until`, and one that was cut short for its own alone.
    const whole = from.stretches.get(Infinity), known = whole?.stretch.end < until ? whole : from.stretches.get(until);
    if (known && known.stretch.end < disturbed && states.has(known.digest)) {
      place.state = states.get(known.digest);
      return known.stretch;
    }
    const stretch = this.emulate(until);
    const room = !from.kept || this.keeps || !from.stretches.size;
    if (stretch.end < disturbed && states.get(from.digest) === from && room) {
      from.stretches.set(stretch.end < until ? Infinity : until, { stretch, digest: place.state.digest });
      const words = stretch.words.length + stretch.points.length + stretch.uart.length;
      from.words += words;
      this.words += words;
    }
    return stretch;
  }

  // Go on to `until`, and return all that happened.
  slice(until) {
    const stretches = [this.stretch(until)];
    while (stretches.at(-1).end < until && stretches.at(-1).fault === null) stretches.push(this.stretch(until));
    return joined(stretches);
  }
}
