// The Uno's three ports: pull-ups, the levels that the board feeds in, and the edges that go out to it.
import avr from "../node/library.mjs";
import { RELEASED } from "../node/output.mjs";
import { Port } from "./port.mjs";

const MCUCR = 0x55, PUD = 0x10;
const PORTS = { B: avr.portBConfig, C: avr.portCConfig, D: avr.portDConfig };
// Each pin's port and bit, by its name on the Uno's headers.
const HEADER = {};
for (let number = 0; number < 14; number++) HEADER[`D${number}`] = [number < 8 ? "D" : "B", number % 8];
for (let number = 0; number < 6; number++) HEADER[`A${number}`] = ["C", number];

// Every time is rounded down by itself, so that no error adds up.
export const nanoseconds = (cycle) => Math.floor(cycle * 62.5);

export class Pins {
  // Pins come by name. An output's place in its list is its slot.
  constructor(cpu, { outputs, inputs, resting }, out, fail) {
    this.cpu = cpu;
    this.out = out;
    this.fail = fail;
    this.ports = Object.fromEntries(Object.entries(PORTS).map(([key, c]) => [key, new Port(cpu, c)]));
    const wire = (name) => {
      const [key, bit] = HEADER[name];
      return { name, port: this.ports[key], bit, mask: 1 << bit };
    };
    this.outputs = outputs.map(wire);
    this.inputs = inputs.map(wire);
    this.levels = new Uint8Array(outputs.length).fill(RELEASED);
    this.resting = resting;
    this.fed = [...resting];
    this.touched = false;
    for (const port of Object.values(this.ports)) port.addListener(() => this.changed(port));
    cpu.writeHooks[MCUCR] = (value) => {
      cpu.data[MCUCR] = value;
      this.refresh();
    };
    this.refresh();
  }

  pulledUp(port) {
    return this.cpu.data[MCUCR] & PUD ? 0 : this.cpu.data[port.portConfig.PORT];
  }

  // avr8js leaves it to us to say what an input reads.
  changed(port) {
    this.touched = true;
    port.pinValue = (this.pulledUp(port) & ~port.given) | port.givenHigh;
    if (this.out.listStacks) this.noteMoves(port);
    for (let index = 0; index < this.inputs.length; index++) {
      const { name, port: own, mask } = this.inputs[index];
      if (own !== port) continue;
      port.pinValue = this.fed[index] ? port.pinValue | mask : port.pinValue & ~mask;
      if (port.lastDdr & mask) this.fail(`the firmware made ${name} an output, but the chip drives it`);
    }
  }

  noteMoves(port) {
    const fresh = port.lastDdr & port.lastValue & ~port.wasHigh;
    port.wasHigh |= fresh;
    for (const [name, [key, bit]] of Object.entries(HEADER)) {
      if (this.ports[key] === port && (fresh >> bit) & 1) this.out.moved.push(name);
    }
  }

  drive(name, level) {
    const [key, bit] = HEADER[name], port = this.ports[key];
    port.given |= 1 << bit;
    port.givenHigh = (port.givenHigh & ~(1 << bit)) | (level << bit);
    this.refresh();
    this.touched = false;
  }

  refresh() {
    for (const port of Object.values(this.ports)) {
      this.changed(port);
      port.updatePinRegister(port.lastDdr);
    }
  }

  hear(index) {
    this.out.hear(index, this.fed[index] === this.resting[index]);
  }

  feed(index, level) {
    const { port, bit } = this.inputs[index];
    this.fed[index] = level;
    this.refresh();
    if (port.isInterrupting(bit)) this.hear(index);
    this.touched = false;
  }

  level({ port, mask }) {
    if (port.lastDdr & mask) return port.lastValue & mask ? 1 : 0;
    return this.pulledUp(port) & mask ? 1 : RELEASED;
  }

  // The slots whose level has not gone out yet, as a mask.
  pending() {
    let slots = 0;
    for (let slot = 0; slot < this.outputs.length; slot++) {
      const wire = this.outputs[slot];
      if (wire.port.lastDdr & wire.mask) this.out.driven |= 1 << slot;
      if (this.level(wire) !== this.levels[slot]) slots |= 1 << slot;
    }
    this.touched = false;
    return slots;
  }

  // `stack` is that of the instruction that wrote, if stacks are listed.
  send(slots, cycle, stack = null) {
    for (let slot = 0; slots >> slot; slot++) {
      if (!((slots >> slot) & 1)) continue;
      this.out.edge(nanoseconds(cycle), slot, (this.levels[slot] = this.level(this.outputs[slot])));
      if (stack) this.out.stacks.push([nanoseconds(cycle), slot, stack]);
    }
  }
}
