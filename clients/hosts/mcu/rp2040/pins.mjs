// The 30 GPIOs: their pads and pulls, the levels that the board feeds in, and the edges that go out to it.
import rp, { load } from "../node/library.mjs";
import { RELEASED } from "../node/output.mjs";

const { RPIO } = load("peripherals/io.js");
const COUNT = 30, NO_FUNCTION = 0x1f, PAD_AT_RESET = 0x56;
const LOW = 1, HIGH = 2, FELL = 4, ROSE = 8; // a pin's interrupt flags
const TAKERS = { 0: "XIP", 1: "SPI", 2: "the UART", 3: "I2C", 8: "a clock", 9: "USB" };
export const TIMERS = [4, 6, 7]; // the functions that time a pin without the core: PWM, PIO0 and PIO1
const SYNCHRONISER = 2; // cycles
const INTR = 0xf0, INTE = 0x100, INTF = 0x110, LAST_STATUS = 0x12c;

class Pin extends rp.GPIOPin {
  checkForUpdates() {
    this.rp2040.pins.refresh(1 << this.index);
  }

  refreshInput() {} // `checkForUpdates` comes just before
}

// IO_BANK0, which notes when the firmware looks at a pin.
export class Bank extends RPIO {
  readUint32(offset) {
    const { pins } = this.rp2040;
    if (offset < INTR && !(offset & 4)) pins.read(1 << (offset >> 3));
    else if (offset >= INTR && offset < INTE) pins.read(0xff << (2 * (offset - INTR)));
    return offset > LAST_STATUS ? 0 : super.readUint32(offset); // the rest is the second core's, and for waking
  }

  writeUint32(offset, value) {
    const { pins, gpio } = this.rp2040;
    if (offset <= LAST_STATUS) super.writeUint32(offset, value);
    else if (value) this.rp2040.unmodelled("a pin interrupt for the second core, or for waking from DORMANT");
    if (offset >= INTE && offset < INTF) for (const pin of gpio) if (pin.irqEnableMask) pins.read(1 << pin.index);
    this.rp2040.updateIOInterrupt();
  }
}

export class Pins {
  // `outputs` and `inputs` are GPIO numbers. `unpulled` has the slots whose nets have no resistor on the board.
  constructor(chip, { outputs, inputs, unpulled, resting }) {
    this.chip = chip;
    this.outputs = outputs;
    this.inputs = inputs;
    this.unpulled = unpulled;
    this.mapped = [...outputs, ...inputs].reduce((bits, number) => bits | (1 << number), 0);
    this.levels = outputs.map(() => RELEASED);
    this.resting = resting;
    this.fed = [...resting];
    this.coming = [...resting];
    this.given = Array(COUNT).fill(null); // the levels that `--at` lines have given to other pins
    this.wasHigh = 0;
    this.values = 0; // what the peripherals read
    this.alarm = chip.clock.createAlarm(() => {
      this.fed = [...this.coming];
      this.refresh(this.mapped);
    });
    chip.gpio = Array.from({ length: COUNT }, (_, index) => new Pin(chip, index));
    for (const pin of chip.gpio) Object.assign(pin, { padValue: PAD_AT_RESET, irqStatus: LOW });
  }

  resetBank() {
    for (const pin of this.chip.gpio) {
      Object.assign(pin, { ctrl: NO_FUNCTION, irqEnableMask: 0, irqForceMask: 0, irqStatus: pin.irqStatus & (LOW | HIGH) });
    }
    this.chip.updateIOInterrupt();
  }

  resetPads() {
    for (const pin of this.chip.gpio) pin.padValue = PAD_AT_RESET;
  }

  feed(index, level, ns) {
    this.coming[index] = level;
    this.alarm.at(this.chip.clock.cycleAt(ns) + SYNCHRONISER);
    this.chip.clock.advance(this.chip.clock.cycles);
  }

  drive(number, level) {
    this.given[number] = level === 1;
    this.refresh(1 << number);
  }

  // The levels of all pins, of which the firmware looks at those in `mask`.
  read(mask) {
    const { inputs, chip } = this;
    for (let index = 0; index < inputs.length; index++) {
      if ((mask >> inputs[index]) & 1 && chip.gpio[inputs[index]].inputEnable) {
        chip.out.hear(index, this.fed[index] === this.resting[index]);
      }
    }
    return this.values;
  }

  // A register was written of the peripheral with this function number, which has the pins in `mask`.
  steered(number, mask) {
    const { chip } = this;
    this.outputs.forEach((pin, slot) => {
      if ((mask >> pin) & 1 && chip.gpio[pin].functionSelect === number) chip.steers |= 1 << slot;
    });
  }

  refresh(mask) {
    for (let rest = mask & 0x3fffffff; rest; rest &= rest - 1) this.update(this.chip.gpio[31 - Math.clz32(rest & -rest)]);
  }

  update(pin) {
    const { chip } = this, { index, pullupEnabled: up, pulldownEnabled: down } = pin;
    const drives = pin.outputEnable && !pin.outputDisable;
    // With both pulls on, the pad keeps its level.
    let high = drives ? pin.outputValue : (this.given[index] ?? (up && (!down || pin.rawInputValue)));
    if (drives && high && chip.out.listStacks && !((this.wasHigh >> index) & 1)) {
      this.wasHigh |= 1 << index;
      chip.out.moved.push(`GP${index}`);
    }
    if ((this.mapped >> index) & 1) {
      const taker = TAKERS[pin.functionSelect], input = this.inputs.indexOf(index);
      if (taker) chip.fail(`the firmware gave GP${index} to ${taker}, whose waveform is not emulated`);
      if (input < 0) this.send(pin, drives, high);
      else if (drives) chip.fail(`the firmware made GP${index} an output, but the chip drives it`);
      else high = this.fed[input] === 1;
    }
    pin.rawInputValue = high;
    if (!!pin.inputValue === !!((this.values >> index) & 1)) return;
    this.values ^= 1 << index;
    pin.irqStatus = (pin.irqStatus & (FELL | ROSE)) | (pin.inputValue ? HIGH | ROSE : LOW | FELL);
    if (pin.irqEnableMask & pin.irqStatus) this.read(1 << index);
    if (pin.irqEnableMask) chip.updateIOInterrupt();
    for (const pio of chip.pio) pio.wake();
  }

  // The pull-down, of 50 to 80 kΩ, decides a net only if the board has no resistor on it.
  send(pin, drives, high) {
    const { chip, outputs } = this;
    for (let slot = 0; slot < outputs.length; slot++) {
      if (outputs[slot] !== pin.index) continue;
      const level = high ? 1 : drives || (pin.pulldownEnabled && this.unpulled.includes(slot)) ? 0 : RELEASED;
      if (drives) chip.out.driven |= 1 << slot;
      if (level === this.levels[slot]) continue;
      this.levels[slot] = level;
      const now = chip.clock.nanos;
      chip.out.edge(now, slot, level);
      chip.widths.edge(slot, now, level, !TIMERS.includes(pin.functionSelect));
      if (drives) chip.sayClock();
      chip.written |= 1 << slot;
    }
  }
}
