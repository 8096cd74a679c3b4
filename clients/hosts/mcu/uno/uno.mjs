// An ATmega328P at 16 MHz: avr8js's instructions and peripherals, under a loop that keeps the datasheet's time.
import { CallStack } from "../node/call_stack.mjs";
import { Caller, FINISHED, IDLE } from "../node/caller.mjs";
import avr from "../node/library.mjs";
import { Output, STALL } from "../node/output.mjs";
import { Blocks, MASKED } from "./blocks.mjs";
import { CALL, CBI, classify, EXIT, PLAIN, RESET, RETURN, SLEEP, SPM, STACK } from "./opcodes.mjs";
import { nanoseconds, Pins } from "./pins.mjs";
import { Receiver } from "./receiver.mjs";
import { Timer } from "./timer.mjs";

const { avrInstruction, avrInterrupt } = avr;
const HZ = 16e6, SRAM_START = 0x100, SRAM_SIZE = 2048;
const SMCR = 0x53, SREG = 0x5f, I = 0x80, UDRE = 0x20;
const CALLER_ENTRY = 0xf0, CALLER_LEVEL = 0xf4; // a real chip has nothing there
// Peripherals that take pins over, and whose waveforms avr8js does not make: [register, bit, pins, name].
const TAKERS = [
  [0xc1, 0x10, ["D0"], "the UART"],
  [0xc1, 0x08, ["D1"], "the UART"],
  [0x4c, 0x40, ["D11", "D12", "D13"], "SPI"],
  [0xbc, 0x04, ["A4", "A5"], "I2C"],
];

const cycles = (ns) => Math.ceil(ns / 62.5);

// It is a machine as timeline.mjs describes one.
export class Uno {
  constructor({ flash, eeprom, exit, outputs, inputs, resting }) {
    const cpu = (this.cpu = new avr.CPU(flash, SRAM_SIZE));
    this.kinds = classify(flash, exit);
    this.blocks = new Blocks(flash, this.kinds);
    this.limit = 0; // `execute` stops at this cycle
    this.restUntil = 0; // the CPU stands still until this cycle
    this.asleep = false;
    this.fault = null;
    this.out = new Output();
    this.grid = nanoseconds(1 << 14);
    this.calls = new CallStack();
    this.began = 0; // the word address of the latest instruction
    this.vector = 0;
    this.vectorAt = -Infinity;
    // A stall can come where an interrupt can: at the last such place before a write, and the first after it.
    this.open = -1;
    this.lastPoint = -1;
    this.wantPoint = true;
    this.plan(Infinity, 0);

    this.pins = new Pins(cpu, { outputs, inputs, resting }, this.out, (cause) => this.fail(cause));
    const timers = (this.timers = [avr.timer0Config, avr.timer1Config, avr.timer2Config].map((c) => new Timer(cpu, c)));
    const clock = new avr.AVRClock(cpu, HZ);
    const usart = new avr.AVRUSART(cpu, avr.usart0Config, HZ);
    usart.onByteTransmit = (byte) => usart.txEnable && this.out.uart.push(this.now, byte);
    // UDRE is read-only, but avr8js clears it at each write to its register.
    this.watch(avr.usart0Config.UCSRA, (_value, old) => (cpu.data[avr.usart0Config.UCSRA] |= old & UDRE));
    this.receiver = new Receiver(cpu, usart, this.out, (register, callback) => this.watch(register, callback));
    this.caller = new Caller(this.out);
    cpu.readHooks[CALLER_ENTRY] = () => this.ask();
    for (const byte of [0, 1, 2, 3]) cpu.readHooks[CALLER_LEVEL + byte] = () => (this.caller.level >> (8 * byte)) & 0xff;
    const memory = new avr.EEPROMMemoryBackend(eeprom.length);
    memory.memory.set(eeprom);
    this.parts = [
      clock, usart, memory,
      new avr.AVREEPROM(cpu, memory),
      new avr.AVRADC(cpu, avr.adcConfig),
      new avr.AVRSPI(cpu, avr.spiConfig, HZ),
      new avr.AVRTWI(cpu, avr.twiConfig, HZ),
      new avr.AVRWatchdog(cpu, avr.watchdogConfig, clock),
    ];
    this.constants = new Set([
      this.out, this.caller.sequence, this.kinds, this.blocks, flash, cpu.progBytes, cpu.data16, cpu.readHooks, cpu.writeHooks,
      ...Object.values(avr).filter((value) => typeof value === "object"), // the peripherals' configurations
    ]);

    cpu.reset = () => this.fail("the firmware hung: the watchdog ran out and reset it");
    this.watch(avr.clockConfig.CLKPR, () => {
      if (clock.prescaler !== 1) this.fail("the firmware divided the CPU clock; only 16 MHz is emulated");
    });
    for (const [register, bit, names, taker] of TAKERS) {
      for (const name of [...outputs, ...inputs].filter((each) => names.includes(each))) {
        this.watch(register, (value) => {
          if (value & bit) this.fail(`the firmware gave ${name} to ${taker}, whose waveform is not emulated`);
        });
      }
    }
    this.pins.inputs.forEach((wire, index) => this.listen(wire, () => this.pins.hear(index)));
    for (const { config } of timers) {
      for (const unit of ["A", "B"]) {
        const port = cpu.gpioByPort[config[`compPort${unit}`]], mask = 1 << config[`compPin${unit}`];
        const slots = this.pins.outputs.flatMap((wire, slot) => (wire.port === port && wire.mask === mask ? [slot] : []));
        if (slots.length) this.watch(config[`OCR${unit}`], () => this.compared(slots));
      }
    }
  }

  // Call back after each write to a register.
  watch(register, callback) {
    const hook = this.cpu.writeHooks[register];
    this.cpu.writeHooks[register] = (value, ...rest) => {
      const handled = hook?.(value, ...rest);
      callback(value, ...rest);
      return handled;
    };
  }

  // Call back when the firmware reads a pin's port, or enables an interrupt on the pin.
  listen({ port, bit, mask }, callback) {
    const { cpu } = this;
    const { PIN, pinChange, externalInterrupts } = port.portConfig;
    const hook = cpu.readHooks[PIN], external = externalInterrupts[bit];
    cpu.readHooks[PIN] = (address) => {
      hook?.(address);
      callback();
      return cpu.data[address];
    };
    this.watch(pinChange.PCMSK, (value) => value & mask && callback());
    if (external) this.watch(external.EIMSK, (value) => value & (1 << external.index) && callback());
  }

  get now() {
    return nanoseconds(this.cpu.cycles);
  }

  get resting() {
    return this.cpu.cycles < this.restUntil;
  }

  // The port's synchroniser takes from half a cycle to one and a half.
  arrival(ns) {
    return nanoseconds(cycles(ns + 31.25));
  }

  feed(index, level) {
    this.pins.feed(index, level);
  }

  drive(pin, level) {
    this.pins.drive(pin, level);
  }

  receive(bytes) {
    this.receiver.receive(bytes);
  }

  stack() {
    return this.calls.stack(2 * this.cpu.pc);
  }

  // Between two calls of a driver the CPU sleeps, so that a long gap costs only its interrupts.
  ask() {
    if (!this.caller.sequence.calls.length) return 0;
    const entry = this.caller.ask(this.now);
    if (entry === FINISHED) this.fail(FINISHED);
    else if (entry !== IDLE) return entry;
    this.asleep = true;
    this.rest(cycles(this.caller.wakeAt));
    return IDLE;
  }

  plan(at, ns) {
    this.stallAt = cycles(at);
    this.stallFor = cycles(ns);
    this.stalled = false;
  }

  tidy() {
    const { cpu } = this;
    for (const timer of this.timers) timer.catchUp();
    cpu.clockEventPool.length = this.limit = this.began = 0;
    if (!this.resting) this.restUntil = 0;
    if (this.lastPoint < this.open) this.lastPoint = -1;
    if (cpu.cycles - this.vectorAt > 6) [this.vector, this.vectorAt] = [0, -Infinity];
  }

  fail(cause) {
    this.fault ??= cause;
    this.limit = 0;
  }

  crash(cause) {
    this.fail(`the firmware crashed: ${cause}`);
  }

  point(cycle) {
    if (cycle <= this.lastPoint) return;
    this.lastPoint = cycle;
    this.out.point(nanoseconds(cycle), this);
  }

  wrote() {
    this.point(this.open);
    this.wantPoint = true;
  }

  // The firmware wrote the compare register of these slots.
  compared(slots) {
    const { out } = this;
    this.wrote();
    if (out.listStacks) out.stacks.push(...slots.map((slot) => [this.now, slot, this.stack()]));
  }

  // What fell due during the last instruction happens at its own cycle, and the instruction's write at its end.
  settle() {
    const { cpu, pins } = this;
    const end = cpu.cycles, written = pins.touched ? pins.pending() : 0;
    for (let event = cpu.nextClockEvent; event !== null && event.cycles <= end; event = cpu.nextClockEvent) {
      const { cycles, callback } = event;
      cpu.nextClockEvent = event.next;
      cpu.clockEventPool.push(event);
      cpu.cycles = cycles;
      callback();
      if (pins.touched) pins.send(pins.pending() & ~written, cycles);
    }
    cpu.cycles = end;
    if (written) {
      pins.send(pins.pending(), end, this.out.listStacks ? this.calls.stack(2 * this.began) : null);
      this.wrote();
    }
  }

  rest(until) {
    this.restUntil = until;
    this.limit = 0;
  }

  checkStack() {
    if (this.cpu.SP < SRAM_START - 1) this.crash("its stack ran out of RAM");
  }

  // Between two instructions, where an interrupt may come.
  boundary() {
    const { cpu } = this;
    if (this.wantPoint) this.point(cpu.cycles);
    this.wantPoint = false;
    if (cpu.cycles >= this.stallAt) {
      this.stallAt = Infinity;
      this.stalled = true;
      if (this.out.listStacks) this.out.stacks.push([this.now, STALL, this.stack()]);
      this.asleep = false;
      this.rest(cpu.cycles + this.stallFor);
    } else if (cpu.nextInterrupt >= 0) {
      const interrupt = cpu.pendingInterrupts[cpu.nextInterrupt];
      if (this.out.listStacks) this.calls.interrupt(cpu.pc);
      avrInterrupt(cpu, interrupt.address);
      if (!interrupt.constant) cpu.clearInterrupt(interrupt);
      // avr8js charges two cycles for the entry. It takes four, and four more from sleep.
      cpu.cycles += this.asleep ? 6 : 2;
      this.asleep = false;
      this.restUntil = 0;
      this.vector = interrupt.address / 2;
      this.vectorAt = cpu.cycles;
      this.checkStack();
      this.settle();
    }
  }

  special(kind) {
    const { cpu, blocks } = this;
    if (kind === CBI) {
      blocks.step(cpu);
      cpu.cycles++; // avr8js takes one cycle for it, and the AVR two
    } else if (kind === STACK) {
      blocks.step(cpu);
      this.checkStack();
    } else if (kind === CALL) {
      const from = cpu.pc, words = (cpu.progMem[from] & 0xfe0e) === 0x940e ? 2 : 1;
      blocks.step(cpu);
      this.checkStack();
      // A call of the next instruction only makes room on the stack.
      if (this.out.listStacks && cpu.pc !== from + words) this.calls.enter(2 * from, from + words);
    } else if (kind === RETURN) {
      blocks.step(cpu);
      if (this.out.listStacks) this.calls.arrive(cpu.pc);
    } else if (kind === SLEEP) {
      blocks.step(cpu);
      if (!(cpu.data[SMCR] & 1)) return;
      if (cpu.data[SMCR] & 0x0e) this.fail("the firmware went into a deep sleep; only the idle mode is emulated");
      this.asleep = true;
      this.rest(Infinity);
    } else if (kind === RESET) {
      // An empty vector is a jump to a jump to 0.
      if (cpu.cycles === 0) blocks.step(cpu);
      else if (cpu.cycles - this.vectorAt <= 6) this.crash(`interrupt vector ${this.vector} has no handler`);
      else this.crash("it jumped to address 0");
    } else if (kind === EXIT) {
      const status = cpu.dataView.getInt16(24, true);
      if (status) this.fail(`the firmware exited with status ${status}`);
      blocks.step(cpu);
      this.out.remarks.push(this.now);
      this.rest(Infinity);
    } else if (kind === SPM) {
      this.fail("the firmware writes to its flash, which is not emulated");
    } else {
      const address = `0x${(2 * (cpu.pc & 0x3fff)).toString(16)}`;
      this.crash(`it ran to address ${address}, which holds no ATmega328P instruction`);
    }
  }

  // Whether a block of instructions can run as one: nothing may fall due, and no interrupt come, within it.
  hasRoomFor({ lead }, isOpen) {
    const { cpu } = this, event = cpu.nextClockEvent, end = cpu.cycles + lead;
    if (lead === 0) return true;
    if (end >= this.limit || (event !== null && end >= event.cycles)) return false;
    return !isOpen || (cpu.nextInterrupt < 0 && this.wantPoint === false && end < this.stallAt);
  }

  // The hot loop. Locals, and comparing with true, spare the JIT a check for each instruction.
  execute() {
    const { cpu, kinds, pins, blocks } = this;
    const { data } = cpu;
    const plain = PLAIN, step = avrInstruction, sreg = SREG, enabled = I, masked = MASKED;
    while (cpu.cycles < this.limit) {
      let pc = cpu.pc, before = data[sreg];
      const kind = kinds[pc], block = kind === plain ? blocks.at(pc) : null;
      if (block !== null && this.hasRoomFor(block, before >= enabled)) {
        pc = block.run(cpu, this);
        if (pc >= masked) {
          pc -= masked;
          before = 0;
        }
      } else if (kind === plain) step(cpu);
      else this.special(kind);
      const event = cpu.nextClockEvent;
      if (pins.touched === true || (event !== null && event.cycles <= cpu.cycles)) {
        this.began = pc;
        this.settle();
      }
      // After an instruction that enables interrupts, one more always runs.
      if (before & data[sreg] & enabled) {
        this.open = cpu.cycles;
        if (cpu.nextInterrupt >= 0 || this.wantPoint === true || cpu.cycles >= this.stallAt) this.boundary();
      }
    }
  }

  idle(limit) {
    const { cpu } = this;
    if (this.asleep && cpu.nextInterrupt >= 0 && cpu.data[SREG] & I) {
      this.open = cpu.cycles;
      this.boundary();
    } else {
      cpu.cycles = Math.min(limit, this.restUntil, cpu.nextClockEvent?.cycles ?? Infinity);
      this.settle();
    }
  }

  run(until) {
    const { cpu } = this;
    const last = cycles(until);
    while (cpu.cycles < last && this.fault === null) {
      this.limit = last;
      if (this.resting) this.idle(last);
      else {
        this.asleep = false;
        this.execute();
      }
    }
  }
}
