// An RP2040's first core, under a loop that keeps the manuals' time. It is a machine as timeline.mjs describes one.
import { CallStack } from "../node/call_stack.mjs";
import { Caller, FINISHED, IDLE } from "../node/caller.mjs";
import { Output, STALL } from "../node/output.mjs";
import { Chip } from "./chip.mjs";
import { access, FIRST, FIRST_ACCESS, sprint } from "./common.mjs";
import { RAM, ROM_END, SETS } from "./core.mjs";
import { Flash } from "./flash.mjs";
import { FIRST_IRQ } from "./nvic.mjs";
import * as op from "./opcodes.mjs";
import { serveRom } from "./rom.mjs";

const ENTRY_CYCLES = 15, NMI = 2, PWM = 0x40050000;
const CALLER = 0x4007c000; // a real chip has nothing there
const AWAKE = 0, FOR_EVENT = 1, FOR_INTERRUPT = 2, EXITED = 3;

export class Machine {
  // `pieces` are [address, bytes]. A program in RAM has an `entry`; for one in flash it is null.
  constructor({ rom, pieces, entry, ...wires }) {
    this.out = new Output();
    this.grid = 1e6;
    const chip = (this.chip = new Chip(this.out, wires));
    this.flash = new Flash(chip, pieces.filter(([address]) => address < RAM));
    for (const [address, bytes] of pieces) if (address >= RAM) chip.sram.set(bytes, address - RAM);
    new Uint8Array(chip.bootrom.buffer).set(rom);
    chip.core.reset();
    if (entry !== null) chip.core.PC = entry & ~1;
    chip.onWrite = (address) => this.wrote(address);
    chip.onBreak = () => chip.core.crash("that is an undefined instruction");
    this.caller = new Caller(this.out);
    this.gapEnd = chip.clock.createAlarm(() => {
      if (this.sleep === FOR_INTERRUPT) this.sleep = AWAKE;
    });
    chip.peripherals[CALLER >>> 12] = { readUint32: (offset) => this.ask(offset), writeUint32Atomic: () => chip.unanswered(CALLER) };
    this.constants = new Set([this.out, this.caller.sequence, chip.flash, chip.flash16, chip.bootrom]);
    this.calls = new CallStack();
    this.sleep = AWAKE;
    this.halted = false;
    this.heldUntil = 0; // the core stands still until this time
    // A stall can come where an interrupt can: at the last such place before a write, and the first after it.
    this.lastOpen = this.lastPoint = -1;
    this.wantPoint = false;
    this.started = false;
    this.plan(Infinity, 0);
  }

  get now() {
    return this.chip.clock.nanos;
  }

  get fault() {
    return this.chip.fault;
  }

  get resting() {
    return this.sleep !== AWAKE || this.halted || this.now < this.heldUntil;
  }

  // Whether an interrupt of the highest priority could come.
  get open() {
    const { core } = this.chip;
    return !core.PM && core.exceptionPriority(core.IPSR) > 0;
  }

  arrival(ns) {
    return ns;
  }

  feed(index, level, ns) {
    this.chip.pins.feed(index, level, ns);
  }

  drive(pin, level) {
    this.chip.pins.drive(Number(pin.slice("GP".length)), level);
  }

  receive(bytes) {
    const listening = this.chip.uart.filter((uart) => uart.hasReceivePin);
    for (const uart of listening) uart.receive(bytes);
    if (!listening.length) this.out.lost += bytes.length;
  }

  stack() {
    const { core } = this.chip;
    return this.calls.stack(this.fault === null ? core.PC : core.address);
  }

  // Between two calls of a driver the core sleeps, so that a long gap costs only its interrupts.
  ask(offset) {
    if (!this.caller.sequence.calls.length) return this.chip.unanswered(CALLER) ?? 0;
    if (offset) return this.caller.level >>> 0;
    const entry = this.caller.ask(this.now);
    this.gapEnd.cancel();
    if (entry === FINISHED) this.chip.fail(FINISHED);
    else if (entry !== IDLE) return entry;
    this.gapEnd.atTime(this.caller.wakeAt);
    this.rest(FOR_INTERRUPT);
    return IDLE;
  }

  plan(at, ns) {
    this.stallAt = at;
    this.stallFor = ns;
    this.stalled = false;
  }

  tidy() {
    this.chip.tidy();
    if (this.heldUntil <= this.now) this.heldUntil = 0;
    if (this.open && this.lastPoint < this.now) this.lastOpen = this.lastPoint = -1;
  }

  point(ns) {
    if (ns <= this.lastPoint) return;
    this.lastPoint = ns;
    this.out.point(ns, this);
  }

  // Before anything that may shut interrupts out.
  closing() {
    if (this.open) this.lastOpen = this.now;
  }

  // An instruction changed a mapped pin, or wrote to what drives one.
  wrote(address) {
    const { chip, out, now } = this, { core, written } = chip;
    this.point(this.open ? chip.clock.timeOf(core.began) : this.lastOpen);
    this.wantPoint = core.interruptsUpdated = true;
    if (!out.listStacks) return;
    const named = written | (address >>> 14 === PWM >>> 14 ? chip.steers : 0);
    for (let slot = 0; named >> slot; slot++) {
      if ((named >> slot) & 1) out.stacks.push([now, slot, this.calls.stack(core.address)]);
    }
  }

  hold(ns) {
    this.heldUntil = this.now + ns;
    this.chip.limit = 0;
  }

  rest(sleep) {
    this.sleep = sleep;
    this.chip.core.interruptsUpdated = true;
    this.chip.limit = 0;
  }

  // Between two instructions, once something has changed that bears on interrupts.
  boundary() {
    const { core, ppb: nvic, clock } = this.chip;
    core.interruptsUpdated = false;
    if (this.sleep === EXITED) return;
    const urgent = nvic.urgent, taken = urgent && (!core.PM || urgent === NMI);
    if (this.sleep === FOR_EVENT && core.eventRegistered) [this.sleep, core.eventRegistered] = [AWAKE, false];
    if (taken || (urgent && this.sleep === FOR_INTERRUPT)) this.sleep = AWAKE;
    if (this.wantPoint && this.open) {
      this.point(this.now);
      this.wantPoint = false;
    }
    if (!taken) return;
    this.closing();
    this.halted = false;
    if (this.out.listStacks) this.calls.interrupt(core.PC);
    const end = clock.cycles + ENTRY_CYCLES;
    core.began = clock.cycles;
    nvic.entered(urgent);
    core.exceptionEntry(urgent);
    if (!(core.PC & 1)) core.crash(`${this.exception} has no handler`);
    core.PC &= ~1;
    clock.advance(end);
  }

  get exception() {
    const { IPSR } = this.chip.core;
    return IPSR < FIRST_IRQ ? `exception ${IPSR}` : `interrupt ${IPSR - FIRST_IRQ}`;
  }

  // With no debugger, a breakpoint stops the core for good. The C library's _exit is one in a loop.
  breakpoint() {
    const { core } = this.chip, status = core.registers[0] | 0;
    const loops = [1, 2].some((ahead) => core.readUint16(core.PC + 2 * ahead) === 0xe7fe - ahead);
    if (core.IPSR) core.crash(`${this.exception} has no handler, or its handler stopped at a breakpoint`);
    else if (!loops) core.crash("it stopped at a breakpoint");
    else if (status) this.chip.fail(`the firmware exited with status ${status}, as after a panic or a failed assertion`);
    else this.out.remarks.push(["exit", this.now]);
    this.rest(EXITED);
  }

  // A call, a return or an MSR.
  jump(kind, opcode) {
    const { core, ppb: nvic } = this.chip, from = core.PC, handling = core.IPSR;
    const target = kind === op.BLX ? core.registers[(opcode >> 3) & 15] : 0;
    if (kind === op.WIDE ? (opcode & 0xfff0) === 0xf380 : handling) this.closing();
    core.extra = 0;
    const cycles = core.executeInstruction() + core.extra + (kind === op.POP_PC ? 1 : 0);
    if (kind === op.BLX) core.BXWritePC(target); // rp2040js overwrites LR before it reads it
    if (handling && !core.IPSR && nvic.sleepsOnExit) this.rest(FOR_INTERRUPT);
    if (!this.out.listStacks) return cycles;
    if (kind === op.BX || kind === op.POP_PC) this.calls.arrive(core.PC);
    else if (core.PC !== from + 4 || kind === op.BLX) this.calls.enter(from, core.LR & ~1);
    return cycles;
  }

  // Returns the instruction's cycles, by table 3-1 of ARM's manual.
  special(kind, opcode) {
    const { chip } = this, { core, clock } = chip;
    switch (kind) {
      case op.PUSH_LR: return core.executeInstruction() + 1;
      case op.CARRY: return core.addWithCarry(opcode);
      case op.SHIFT: return core.shift(opcode);
      case op.MASK: this.closing(); return core.executeInstruction();
      case op.SEV: core.eventRegistered = true; core.PC += 2; return 1;
      case op.WFE:
      case op.WFI: core.PC += 2; this.rest(kind === op.WFE ? FOR_EVENT : FOR_INTERRUPT); return 2;
      case op.BREAK: this.breakpoint(); return 1;
      case op.HALT:
        this.halted = true;
        return 2 * Math.max(1, Math.ceil((Math.min(chip.limit, clock.due) - clock.cycles) / 2));
      case op.UNDEFINED:
        if (core.PC >= ROM_END) return core.executeInstruction();
        serveRom(this, opcode & 0xff);
        core.PC += 2;
        return 1;
      default: return this.jump(kind, opcode);
    }
  }

  // The hot loop.
  execute() {
    const { chip } = this, { core, clock, flash16 } = chip, { lines } = core, kinds = op.KINDS;
    const registers = new Int32Array(core.registers.buffer);
    while (clock.cycles < chip.limit) {
      if (core.interruptsUpdated === true) {
        this.boundary();
        continue;
      }
      const address = (core.address = registers[15]), began = (core.began = clock.cycles), line = address >> 3;
      const opcode = line !== 0 && lines[line & (SETS - 1)] === line ? flash16[(address & 0xffffff) >> 1] : core.fetch(address);
      const kind = kinds[opcode];
      let end = began;
      const spent = kind >= FIRST ? sprint(core, registers, kinds, Math.min(chip.limit - began, clock.due - began, 1e6) | 0) : 0;
      if (spent !== 0) end += spent;
      else if (kind >= FIRST_ACCESS) end += access(core, registers, kind, opcode);
      else end += kind === op.PLAIN || kind >= FIRST ? core.executeInstruction() : this.special(kind, opcode);
      if (end >= clock.due) clock.advance(end);
      else if (end > clock.cycles) clock.cycles = end;
    }
  }

  run(until) {
    const { chip } = this, { core, clock } = chip;
    this.flash.show();
    if (!this.started) chip.pins.refresh(-1);
    this.started = true;
    while (this.now < until && chip.fault === null) {
      if (this.now >= this.stallAt) {
        // It stands for an interrupt, so it ends a sleep.
        [this.stallAt, this.stalled, core.eventRegistered] = [Infinity, true, true];
        if (this.sleep !== EXITED) this.sleep = AWAKE;
        this.hold(this.stallFor);
        if (this.out.listStacks) this.out.stacks.push([this.now, STALL, this.stack()]);
      }
      const limit = (chip.limit = clock.cycleAt(Math.min(until, this.stallAt)));
      if (this.now < this.heldUntil) clock.advance(Math.min(limit, clock.cycleAt(this.heldUntil)));
      else if (this.sleep === AWAKE) this.execute();
      else if (core.interruptsUpdated) this.boundary();
      else clock.advance(Math.min(limit, clock.due));
    }
  }
}
