// For `ledtwin test`: tells the firmware which of the driver's entry points to call, and when.
// project/targets/runtime/calls.h is the other side, and renode/bridge/caller.cs does the same on Renode.

export const IDLE = 255, POLL = 6;
export const FINISHED = "finished"; // in the place of a fault

export class Caller {
  constructor(out) {
    this.out = out;
    this.sequence = {}; // it is among the machine's constants, and `key` stands for it in the machine's state
    this.load([], 0);
  }

  // Each call is [entry, level, the gap after it]. Times are in ns.
  load(calls, pollEvery) {
    this.sequence.calls = calls;
    this.key = "";
    this.pollEvery = pollEvery;
    this.begun = this.level = this.nextCall = 0;
    this.nextPoll = Infinity;
    this.isInCall = false;
  }

  get wakeAt() {
    return Math.min(this.nextCall, this.nextPoll);
  }

  // The firmware is ready for more. Returns an entry, FINISHED, or IDLE if there is nothing to do until `wakeAt`.
  ask(now) {
    const { calls } = this.sequence;
    if (this.isInCall) {
      this.isInCall = false;
      this.out.calls.push(now);
      this.nextCall = now + calls[this.begun - 1][2];
      if (this.begun === 1 && this.pollEvery) this.nextPoll = now + this.pollEvery;
    }
    if (now >= this.nextCall) {
      if (this.begun === calls.length) return FINISHED;
      const [entry, level] = calls[this.begun++];
      this.level = level;
      this.isInCall = true;
      this.out.calls.push(now);
      return entry;
    }
    if (now < this.nextPoll) return IDLE;
    this.nextPoll += this.pollEvery * (1 + Math.floor((now - this.nextPoll) / this.pollEvery));
    return POLL;
  }
}
