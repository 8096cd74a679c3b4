// avr8js's timer, mended where it differs from the ATmega328P datasheet.
//
// avr8js makes an event of every timer clock, which is 750,000 a second under the Arduino core. Here the clocks
// that only count are `quiet`: they are added up when the next event comes, or when the firmware looks.
import avr from "../node/library.mjs";

// avr8js's PinOverrideMode, its TimerModes, and its sources of TOP. It exports none.
const ENABLE = 1, SET = 2, CLEAR = 3, TOGGLE = 4;
const PHASE_CORRECT = 1, CTC = 2, FAST_PWM = 3, FREQUENCY_CORRECT = 4;
const OCRA = 1, ICR = 2;
const FIRST_FOR_LDS = 0x60; // `in` cannot reach it, and avr8js counts a cycle of `lds` before its read

export class Timer extends avr.AVRTimer {
  constructor(cpu, config) {
    super(cpu, config);
    this.outputs = 0;
    this.blocked = false;
    this.quiet = 0;
    const countOnce = this.count;
    this.count = (reschedule = true, external = false) => {
      const isSteady = reschedule && !this.updateDivider;
      this.catchUp();
      countOnce(reschedule && !isSteady, external);
      if (!isSteady || !this.divider) return;
      this.quiet = this.quietClocks;
      cpu.addClockEvent(this.count, this.lastCycle + (this.quiet + 1) * this.divider - cpu.cycles);
    };
    for (const register of [config.TCNT, config.OCRA, config.OCRB, config.ICR, config.TCCRA, config.TCCRB]) {
      const write = cpu.writeHooks[register];
      if (!register) continue;
      cpu.writeHooks[register] = (...values) => {
        this.endQuiet();
        return write(...values);
      };
    }
    // Reading must not count past an event: an edge would then get the instruction's time and not its own.
    cpu.readHooks[config.TCNT] = (address) => {
      this.catchUp(cpu.cycles - (address < FIRST_FOR_LDS ? 0 : 1));
      const count = this.tcntUpdated ? this.tcntNext : this.tcnt;
      if (config.bits === 16) cpu.data[address + 1] = count >> 8;
      return (cpu.data[address] = count & 0xff);
    };
    // A one clears its own flag alone, and sbi and cbi write one bit.
    cpu.writeHooks[config.TIFR] = (value, _old, _address, mask) => {
      for (const flag of [this.OVF, this.OCFA, this.OCFB]) cpu.clearInterruptByFlag(flag, value & mask);
      return true;
    };
  }

  get isSingleSlope() {
    return this.timerMode !== PHASE_CORRECT && this.timerMode !== FREQUENCY_CORRECT;
  }

  // A single slope acts as it leaves a value, and a dual slope as it reaches one.
  get quietClocks() {
    const { tcnt, isSingleSlope } = this, direction = isSingleSlope || this.countingUp ? 1 : -1;
    if ((isSingleSlope && this.blocked) || !this.TOP || tcnt > this.TOP) return 0;
    let least = Infinity;
    for (const value of [this.ocrA, this.ocrB, this.TOP, direction > 0 ? this.MAX : 0]) {
      const clocks = (value - tcnt) * direction - (isSingleSlope ? 0 : 1);
      if (clocks >= 0 && clocks < least) least = clocks;
    }
    return least === Infinity ? 0 : least;
  }

  catchUp(cycle = this.cpu.cycles) {
    if (!this.quiet) return;
    const clocks = Math.min(this.quiet, Math.max(0, Math.floor((cycle - this.lastCycle) / this.divider)));
    this.quiet -= clocks;
    this.lastCycle += clocks * this.divider;
    this.tcnt += this.isSingleSlope || this.countingUp ? clocks : -clocks;
  }

  // A write may make an event of the very next clock.
  endQuiet() {
    this.catchUp();
    if (!this.quiet) return;
    this.quiet = 0;
    this.cpu.updateClockEvent(this.count, this.lastCycle + this.divider - this.cpu.cycles);
  }

  // A counter that finds itself above TOP has missed it, and runs on to MAX.
  get TOP() {
    const { topValue } = this; // super.TOP is the same, but slow
    const top = topValue === OCRA ? this.ocrA : topValue === ICR ? this.icr : topValue;
    return this.tcnt > top && (this.timerMode === CTC || this.timerMode === FAST_PWM) ? this.MAX : top;
  }

  // A match acts as the counter leaves OCR, so fast PWM is high for OCR + 1 clocks. Writing TCNT blocks one.
  timerUpdated(_value, previous) {
    const blocked = this.blocked || this.tcntUpdated;
    this.blocked = this.tcntUpdated;
    if (blocked) return;
    if (previous === this.ocrA) this.match(this.OCFA, this.compA, "A");
    if (previous === this.ocrB) this.match(this.OCFB, this.compB, "B");
  }

  match(flag, mode, name) {
    this.cpu.setInterruptFlag(flag);
    if (mode) this.updateCompPin(mode, name);
  }

  // A compare output keeps a level of its own, which the pin takes when it is connected.
  latched(bit, action) {
    if (action === SET) this.outputs |= bit;
    else if (action === CLEAR) this.outputs &= ~bit;
    else if (action === TOGGLE) this.outputs ^= bit;
    else if (action !== ENABLE) return action;
    return this.outputs & bit ? SET : CLEAR;
  }

  updateCompA(action) {
    super.updateCompA(this.latched(1, action));
  }

  updateCompB(action) {
    super.updateCompB(this.latched(2, action));
  }
}
