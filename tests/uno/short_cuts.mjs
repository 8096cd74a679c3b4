// Runs one flash on two Unos: one with compiled blocks, and one that takes each instruction and each timer clock alone.
// Usage: node short_cuts.mjs AVR8JS FLASH. It prints what each did.
import { readFileSync } from "node:fs";
import { Uno } from "../../clients/hosts/mcu/uno/uno.mjs";

const flash = new Uint8Array(1 << 15).fill(0xff);
flash.set(readFileSync(process.argv[3]));

function run(isPlain) {
  const pins = { outputs: ["D5", "D8", "D9"], inputs: [], resting: [] };
  const uno = new Uno({ flash: new Uint16Array(flash.buffer), eeprom: new Uint8Array(1024), exit: null, ...pins });
  if (isPlain) {
    uno.blocks.at = () => null;
    for (const timer of uno.timers) Object.defineProperty(timer, "quietClocks", { value: 0 });
  }
  uno.plan(31_000_000, 70_000);
  for (let until = 7_001; until < 60_000_000; until += 3_000_001) uno.run(until);
  const { words, points, fault } = uno.out.take(uno.now, uno.fault);
  return { words, points, fault, ram: [...uno.cpu.data.slice(0x100)], compiled: uno.blocks.blocks.filter(Boolean).length };
}

console.log(JSON.stringify([run(true), run(false)]));
