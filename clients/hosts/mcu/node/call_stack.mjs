// The calls that the firmware is in, for source lines. They are followed only in a run that lists stacks.

const DEEPEST = 64;

export class CallStack {
  constructor() {
    this.frames = []; // [an address in the calling instruction, where it returns to]
  }

  enter(address, returnsTo) {
    if (this.frames.push([address, returnsTo]) > DEEPEST) this.frames.shift();
  }

  // An interrupt handler was called by no line.
  interrupt(returnsTo) {
    this.enter(null, returnsTo);
  }

  // After any jump that may be a return.
  arrive(address) {
    const index = this.frames.findLastIndex((frame) => frame[1] === address);
    if (index >= 0) this.frames.length = index;
  }

  stack(address) {
    const callers = this.frames.map((frame) => frame[0]).reverse();
    return [address, ...(callers.includes(null) ? callers.slice(0, callers.indexOf(null)) : callers)];
  }
}
