// What bootrom.S asks for with `udf`: the arithmetic of the datasheet's section 2.8.3.2, and the flash's calls.

const SINGLE = 0, DOUBLE = 32, ERASE = 64, PROGRAM = 65, FLUSH = 66;
const view = new DataView(new ArrayBuffer(8));

// The ROM takes a NaN for an infinity and a denormal for zero, and gives neither.
const plain = (value, least, negative = true) =>
  Number.isNaN(value) ? (negative ? -Infinity : Infinity) : Math.abs(value) < least ? value * 0 : value;

const FORMATS = {
  [SINGLE]: {
    words: 1,
    read(registers, at) {
      view.setUint32(0, registers[at]);
      return plain(view.getFloat32(0), 2 ** -126, registers[at] >>> 31);
    },
    write(value) {
      view.setFloat32(0, plain(Math.fround(value), 2 ** -126));
      return [view.getUint32(0)];
    },
  },
  [DOUBLE]: {
    words: 2,
    read(registers, at) {
      view.setUint32(0, registers[at + 1]);
      view.setUint32(4, registers[at]);
      return plain(view.getFloat64(0), 2 ** -1022, registers[at + 1] >>> 31);
    },
    write(value) {
      view.setFloat64(0, plain(value, 2 ** -1022));
      return [view.getUint32(4), view.getUint32(0)];
    },
  },
};

// It rounds down, and clamps.
function toInteger(value, bits, signed) {
  const most = (1n << BigInt(signed ? bits - 1 : bits)) - 1n, least = signed ? ~most : 0n;
  const whole = value >= most ? most : value <= least ? least : BigInt(Math.floor(value));
  return [whole, whole >> 32n].slice(0, bits / 32).map((word) => Number(BigInt.asUintN(32, word)));
}

function fromInteger(registers, bits, signed, format) {
  let whole = BigInt(registers[0]) | (bits === 64 ? BigInt(registers[1]) << 32n : 0n);
  if (signed) whole = BigInt.asIntN(bits, whole);
  // A sticky bit stands for those that a double has no room for, so that a float is rounded once.
  const long = format.words === 1 && (whole >= 1n << 53n || whole <= -(1n << 53n));
  return Number(long && whole & 0xfffn ? (whole & ~0xfffn) | 0x800n : whole);
}

// The results, for r0 and up. `entry` is the function's place in its table.
function calculate(registers, format, entry) {
  const { words, write } = format, a = format.read(registers, 0), b = format.read(registers, words);
  // Conversions come in fours: signed and then unsigned, each without and with a binary point.
  const convert = (first, bits, toFloat) => {
    const signed = entry - first < 2, point = (entry - first) % 2 ? registers[toFloat ? bits / 32 : words] | 0 : 0;
    if (toFloat) return write(fromInteger(registers, bits, signed, format) * 2 ** -point);
    return toInteger(a * 2 ** point, bits, signed);
  };
  if (entry < 4) return write([a + b, a - b, a * b, a / b][entry]);
  if (entry === 4 || entry === 5 || entry === 21) return [a < b ? -1 : a > b ? 1 : 0];
  if (entry === 6) return write(Math.sqrt(a));
  if (entry < 15) return convert(entry < 11 ? 7 : 11, 32, entry >= 11);
  if (entry === 15) return write(Math.cos(a));
  if (entry === 16 || entry === 18) return [...write(Math.sin(a)), ...write(Math.cos(a))];
  if (entry === 17) return write(Math.tan(a));
  if (entry === 19) return write(Math.exp(a));
  if (entry === 20) return write(Math.log(a));
  if (entry === 22) return write(Math.atan2(a, b));
  if (entry < 31) return convert(entry < 27 ? 23 : 27, 64, entry < 27);
  return FORMATS[words === 1 ? DOUBLE : SINGLE].write(a);
}

export function serveRom(machine, service) {
  const { chip, flash } = machine, { core } = chip, { registers } = core;
  if (service < ERASE) {
    registers.set(calculate(registers, FORMATS[service & DOUBLE], service & 31));
    [core.N, core.Z, core.C, core.V] = [(registers[0] | 0) < 0, registers[0] === 0, (registers[0] | 0) >= 0, false];
    chip.say("note", "The boot ROM's floating-point routines take estimated average times.");
  } else if (service === ERASE || service === PROGRAM) {
    const [offset, second, third] = registers;
    if (offset + (service === ERASE ? second : third) > chip.flash.length) core.crash("it wrote past the end of flash");
    else if (service === ERASE) machine.hold(flash.erase(offset, second));
    else machine.hold(flash.program(offset, Uint8Array.from({ length: third }, (_, at) => chip.readUint8(second + at))));
    chip.say("note", "Writing to flash took a W25Q16JV's typical times.");
    chip.widths.noteUntimed("wrote to flash, which may take nine times as long as here");
  } else if (service === FLUSH) core.lines.fill(0);
  else chip.fail("the firmware rebooted into the USB boot loader");
}
