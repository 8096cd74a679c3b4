// rp2040js's Cortex-M0+, with a bus that keeps time and faults, and the instructions that it gets wrong.
import { load } from "../node/library.mjs";

const { CortexM0Core } = load("cortex-m0-core.js");
export const ROM_END = 0x4000, FLASH = 0x10000000, FLASH_END = 0x14000000, RAM = 0x20000000;
export const RAM_END = 0x20042000, SIO = 0xd0000000;
const APB = 0x40000000, AHB = 0x50000000, PPB = 0xe0000000;
// The cache has 1024 sets of two 8-byte lines. One way is counted on here, so no miss goes uncounted.
export const SETS = 1024;
const UNCACHED = 0x12000000, NOP = 0x46c0;
// ARM's manual gives no figure for a return. It must at least load eight words and refill the pipeline.
const RETURN_CYCLES = 9;

export const hex = (value) => `0x${(value >>> 0).toString(16).padStart(8, "0")}`;
const repeated = (value, size) => (size === 2 ? (value & 0xffff) * 0x10001 : (value & 0xff) * 0x1010101);

export class Core extends CortexM0Core {
  constructor(chip) {
    super(chip);
    this.address = 0; // of the instruction under way, and the cycle at which it began
    this.began = 0;
    this.extra = 0; // cycles that it takes beyond those that rp2040js counts
    this.polledAt = 0; // the address of the instruction that last read the time in `sprint`
    this.lines = new Int32Array(SETS);
  }

  crash(cause) {
    this.rp2040.fail(`the firmware crashed with a hard fault at ${hex(this.address)}: ${cause}`);
    return 0;
  }

  fetched(address) {
    const line = address >> 3;
    if (this.lines[line & (SETS - 1)] === line) return;
    if (address < UNCACHED) this.lines[line & (SETS - 1)] = line;
    this.rp2040.widths.countMiss();
  }

  fetch(address) {
    if (address >= 0 && address < ROM_END) return this.rp2040.readUint16(address);
    if ((address >= FLASH && address < FLASH_END) || (address >= RAM && address < RAM_END)) return this.readUint16(address);
    this.crash("there is no code there");
    return NOP;
  }

  // A peripheral is reached as the access ends, after all that fell due before.
  reach(address, writes) {
    const { clock } = this.rp2040;
    const waits = address >= SIO && address < PPB ? 0 : address >= APB && address < AHB ? (writes ? 4 : 3) : 1;
    clock.advance(clock.cycles + (clock.cycles === this.began ? 1 + waits : Math.max(1, waits)));
  }

  read(address, size) {
    const chip = this.rp2040;
    if (address & (size - 1)) return this.crash(`it read ${size} bytes at ${hex(address)}, which is not aligned`);
    if (address >= FLASH && address < FLASH_END) this.fetched(address);
    else if (address >= ROM_END) this.reach(address, false);
    return size === 4 ? chip.readUint32(address) : size === 2 ? chip.readUint16(address) : chip.readUint8(address);
  }

  write(address, size, value) {
    const chip = this.rp2040;
    if (address & (size - 1)) this.crash(`it wrote ${size} bytes at ${hex(address)}, which is not aligned`);
    else if (address >= ROM_END) {
      this.reach(address, true);
      chip.written = chip.steers = 0;
      if (size === 4) chip.writeUint32(address, value);
      // A register takes the whole bus, on which a narrow value is repeated. rp2040js forgets that for SIO.
      else if (address >= SIO && address < PPB) chip.writeUint32(address & ~3, repeated(value, size));
      else if (size === 2) chip.writeUint16(address, value);
      else chip.writeUint8(address, value);
      if (chip.written || chip.steers) chip.onWrite(address);
    }
  }

  readUint32(address) {
    if (address >= RAM && address < RAM_END && !(address & 3)) return this.rp2040.sramView.getUint32(address - RAM, true);
    return this.read(address >>> 0, 4);
  }

  readUint16(address) {
    if (address & 1) return this.read(address >>> 0, 2);
    if (address >= FLASH && address < FLASH_END) {
      this.fetched(address);
      return this.rp2040.flash16[(address & 0xffffff) >> 1];
    }
    return address >= RAM && address < RAM_END ? this.rp2040.sramView.getUint16(address - RAM, true) : this.read(address >>> 0, 2);
  }

  readUint8(address) {
    return address >= RAM && address < RAM_END ? this.rp2040.sram[address - RAM] : this.read(address >>> 0, 1);
  }

  writeUint32(address, value) {
    if (address >= RAM && address < RAM_END && !(address & 3)) this.rp2040.sramView.setUint32(address - RAM, value, true);
    else this.write(address >>> 0, 4, value);
  }

  writeUint16(address, value) {
    if (address >= RAM && address < RAM_END && !(address & 1)) this.rp2040.sramView.setUint16(address - RAM, value, true);
    else this.write(address >>> 0, 2, value);
  }

  writeUint8(address, value) {
    if (address >= RAM && address < RAM_END) this.rp2040.sram[address - RAM] = value;
    else this.write(address >>> 0, 1, value);
  }

  BXWritePC(address) {
    if (this.IPSR && address >>> 28 === 15) {
      const number = this.IPSR;
      this.exceptionReturn(address & 0x0fffffff);
      this.extra = RETURN_CYCLES;
      this.rp2040.ppb.left(number);
    } else if (address & 1) this.PC = address & ~1;
    else this.crash(`it jumped to ${hex(address)}, which is no Thumb address`);
  }

  result(register, value, carry) {
    this.registers[register] = value;
    this.N = (value | 0) < 0;
    this.Z = (value | 0) === 0;
    this.C = carry;
    this.PC += 2;
    return 1;
  }

  // ADCS and SBCS. rp2040js adds the carry to an operand first, which can lose an overflow.
  addWithCarry(opcode) {
    const left = this.registers[opcode & 7], operand = this.registers[(opcode >> 3) & 7];
    const right = opcode & 0x80 ? ~operand >>> 0 : operand, sum = left + right + (this.C ? 1 : 0);
    this.V = ((left ^ sum) & (right ^ sum)) < 0;
    return this.result(opcode & 7, sum, sum > 0xffffffff);
  }

  // A shift by a register. rp2040js has the wrong carry for amounts of 0 and above 32.
  shift(opcode) {
    const value = this.registers[opcode & 7], by = this.registers[(opcode >> 3) & 7] & 0xff, kind = (opcode >> 6) & 7;
    const bit = (place) => place >= 0 && place < 32 && !!((value >>> place) & 1);
    if (by === 0) return this.result(opcode & 7, value, this.C);
    if (kind === 2) return this.result(opcode & 7, by < 32 ? value << by : 0, bit(32 - by));
    if (kind === 3) return this.result(opcode & 7, by < 32 ? value >>> by : 0, bit(by - 1));
    if (kind === 4) return this.result(opcode & 7, value >> Math.min(by, 31), bit(Math.min(by, 32) - 1));
    return this.result(opcode & 7, (value >>> by) | (value << (32 - by)), bit((by - 1) & 31));
  }
}
