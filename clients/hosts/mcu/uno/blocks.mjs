// Makes one JavaScript function of each straight run of instructions that the firmware passes often.
//
// avr8js finds an instruction by trying up to 99 patterns in turn, which takes far longer than running it. So its
// own source for each instruction is taken from that chain, and joined with the opcode as a constant. No instruction
// is written a second time. The release of avr8js is pinned, so the text that is cut up here cannot change.
import avr from "../node/library.mjs";
import { PLAIN } from "./opcodes.mjs";

const HOT = 40; // passes before it pays to compile
const LONGEST = 32;
const SRAM_START = 0x100;

const CHAIN = [...avr.avrInstruction.toString().matchAll(/^ {4}(?:else )?if \(([^]*?)\) \{\n([^]*?)^ {4}\}/gm)].map(
  ([, test, body]) => ({ matches: new Function("opcode", `return ${test};`), body }),
);
const isLoadOrStore = (opcode) => (opcode & 0xfc0f) === 0x9000; // lds and sts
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

  // The last instruction of a function, which may jump.
  endingAt(pc) {
    return `cpu.pc = ${pc};\n${this.textAt(pc)}cpu.pc = (cpu.pc + 1) % ${this.flash.length}; cpu.cycles++;`;
  }

  // Whether it touches only registers and RAM, leaves interrupts as they are, and goes on to the next.
  isSimple(pc) {
    const opcode = this.flash[pc];
    if (isLoadOrStore(opcode)) return this.flash[pc + 1] >= SRAM_START;
    return (opcode & 0xff0f) !== 0x9408 && !/readData|writeData|cpu\.pc|Watchdog/.test(this.bodyAt(pc));
  }

  // Simple instructions and then any plain one, at `last`. At most `lead` cycles pass before that begins.
  build(pc) {
    let text = "", lead = 0;
    for (let count = 0; count < LONGEST && this.isSimple(pc); count++) {
      const next = pc + (isLoadOrStore(this.flash[pc]) ? 2 : 1);
      if (this.kinds[next] !== PLAIN) break;
      text += `${next - pc > 1 ? `cpu.pc = ${pc};` : ""}${this.textAt(pc)}cpu.cycles++;\n`;
      lead += this.bodyAt(pc).includes("cycles") ? 3 : 1;
      pc = next;
    }
    if (text) text += "if (cpu.data[95] & 0x80) machine.open = cpu.cycles;\n";
    return { run: compile(text + this.endingAt(pc)), lead, last: pc };
  }

  // Null while it is not worth it. The instruction at `pc` must be plain.
  at(pc) {
    return this.blocks[pc] ?? (++this.passes[pc] < HOT ? null : (this.blocks[pc] = this.build(pc)));
  }

  // Runs one instruction that is not plain.
  step(cpu) {
    const { pc } = cpu;
    (this.singles[pc] ?? (++this.passes[pc] < HOT ? avr.avrInstruction : (this.singles[pc] = compile(this.endingAt(pc)))))(cpu);
  }
}
