// Makes one JavaScript function of each run of instructions that the firmware passes often.
//
// avr8js finds an instruction by trying up to 99 patterns in turn, which takes far longer than running it. So its
// own source for each instruction is taken from that chain, and joined with the opcode as a constant. No instruction
// is written a second time. The release of avr8js is pinned, so the text that is cut up here cannot change.
import avr from "../node/library.mjs";
import { PLAIN } from "./opcodes.mjs";

const HOT = 40; // passes before it pays to compile
const LONGEST = 24;
const SRAM_START = 0x100, CLI = 0x94f8, RJMP = 0xc;
export const MASKED = 1 << 16;

const CHAIN = [...avr.avrInstruction.toString().matchAll(/^ {4}(?:else )?if \(([^]*?)\) \{\n([^]*?)^ {4}\}/gm)].map(
  ([, test, body]) => ({ matches: new Function("opcode", `return ${test};`), body }),
);
const isLoadOrStore = (opcode) => (opcode & 0xfc0f) === 0x9000; // lds and sts
const readsRegister = (opcode) => (opcode & 0xf800) === 0xb000 || (opcode & 0xfd00) === 0x9900; // in, sbic and sbis
const isBranch = (opcode) => opcode >> 12 === RJMP || (opcode & 0xf800) === 0xf000 || opcode >> 10 === 0x3f || opcode >> 10 === 4;
const isTwoWordInstruction = (opcode) => isLoadOrStore(opcode) || (opcode & 0xfe0c) === 0x940c;
const compile = (text) => new Function("isTwoWordInstruction", `return (cpu, machine) => {\n${text}\n};`)(isTwoWordInstruction);

export class Blocks {
  constructor(flash, kinds) {
    this.flash = flash;
    this.kinds = kinds;
    this.passes = new Uint8Array(flash.length);
    this.blocks = Array(flash.length).fill(null);
    this.singles = Array(flash.length).fill(null);
  }

  bodyAt(pc) {
    return CHAIN.find(({ matches }) => matches(this.flash[pc]))?.body ?? "";
  }

  textAt(pc) {
    return `{ const opcode = ${this.flash[pc]};\n${this.bodyAt(pc)}}\n`;
  }

  // For an instruction that may jump.
  withJumpAt(pc) {
    return `cpu.pc = ${pc};\n${this.textAt(pc)}cpu.pc = (cpu.pc + 1) % ${this.flash.length}; cpu.cycles++;`;
  }

  // Whether it can be followed by more in one block: it writes to no peripheral, and lets no interrupt in.
  isHarmless(pc) {
    const opcode = this.flash[pc];
    if (isLoadOrStore(opcode)) return this.flash[pc + 1] >= SRAM_START;
    if (opcode === CLI || readsRegister(opcode)) return true;
    return (opcode & 0xff0f) !== 0x9408 && (isBranch(opcode) || !/readData|writeData|cpu\.pc|Watchdog/.test(this.bodyAt(pc)));
  }

  // The instruction that follows if no condition holds.
  after(pc) {
    const opcode = this.flash[pc];
    return pc + (isLoadOrStore(opcode) ? 2 : opcode >> 12 === RJMP ? 1 + ((opcode << 20) >> 20) : 1);
  }

  // Harmless instructions and then any plain one, which begins at most `lead` cycles later. A branch that is taken ends
  // it early. `run` returns the address of the last that ran, plus MASKED if a `cli` came before that.
  build(pc) {
    let text = "", lead = 0, masked = 0;
    const noteOpen = () => (text ? "if (cpu.data[95] & 0x80) machine.open = cpu.cycles;\n" : "");
    for (let count = 0; count < LONGEST && this.isHarmless(pc) && this.kinds[this.after(pc)] === PLAIN; count++) {
      const body = this.bodyAt(pc), next = this.after(pc);
      if (this.flash[pc] === CLI) text += noteOpen();
      if (!body.includes("cpu.pc")) text += `${this.textAt(pc)}cpu.cycles++;\n`;
      else text += `${this.withJumpAt(pc)}if (cpu.pc !== ${next}) return ${pc | masked};\n`;
      if (this.flash[pc] === CLI) masked = MASKED;
      lead += body.includes("cycles") ? 3 : 1;
      pc = next;
    }
    return { run: compile(`${text}${noteOpen()}${this.withJumpAt(pc)}return ${pc | masked};`), lead };
  }

  // Null while it is not worth it. The instruction at `pc` must be plain.
  at(pc) {
    return this.blocks[pc] ?? (++this.passes[pc] < HOT ? null : (this.blocks[pc] = this.build(pc)));
  }

  // Runs one instruction that is not plain.
  step(cpu) {
    const { pc } = cpu;
    (this.singles[pc] ?? (++this.passes[pc] < HOT ? avr.avrInstruction : (this.singles[pc] = compile(this.withJumpAt(pc)))))(cpu);
  }
}
