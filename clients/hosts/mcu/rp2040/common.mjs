// The instructions that programs spend most of their time in.
//
// rp2040js finds an instruction by trying up to 80 patterns in turn. Looking these up instead, and running them in
// a loop of their own, pays for all that our layer adds. Each does just what rp2040js's does.
import { RAM, RAM_END, ROM_END, SETS, SIO } from "./core.mjs";
import { ticksToWait } from "./polling.mjs";

export const FIRST = 32; // the kind of the first pattern. The JIT needs the kinds in `sprint` as plain numbers.
const PATTERNS = [
  [0xf000, 0xd000], [0xf800, 0xe000], [0xf800, 0x2000], [0xf800, 0x2800], [0xf800, 0x3000], [0xf800, 0x3800],
  [0xfe00, 0x1800], [0xfe00, 0x1a00], [0xfe00, 0x1c00], [0xfe00, 0x1e00], [0xffc0, 0x4280], [0xffc0, 0x4200],
  [0xf800, 0x0000], [0xf800, 0x0800], [0xffc0, 0x4000], [0xffc0, 0x4040], [0xffc0, 0x4300], [0xffff, 0x46c0],
  [0xf800, 0x4800], [0xf800, 0x6800], [0xf800, 0x7800], [0xf800, 0x6000],
];
export const TABLE = PATTERNS.map(([mask, pattern], index) => [mask, pattern, FIRST + index]);
export const FIRST_ACCESS = FIRST + 18;
const LDR_LITERAL = 18, LDR = 19, LDRB = 20, STR = 21;
// The two registers that programs poll. The second is behind the APB bridge, so a read takes four cycles.
const GPIO_IN = (SIO + 4) | 0, TIMERAWL = 0x40054028;

function logic(core, result) {
  core.N = result < 0;
  core.Z = result === 0;
  return result;
}

function add(core, left, right) {
  const sum = logic(core, (left + right) | 0);
  core.C = sum >>> 0 < left >>> 0;
  core.V = ((left ^ sum) & (right ^ sum)) < 0;
  return sum;
}

function subtract(core, left, right) {
  const difference = logic(core, (left - right) | 0);
  core.C = left >>> 0 >= right >>> 0;
  core.V = ((left ^ right) & (left ^ difference)) < 0;
  return difference;
}

// A load or store that may reach a peripheral, and wait for it in `Core.reach`. Returns the cycles that it takes at least.
export function access(core, r, kind, opcode) {
  const low = opcode & 7, base = r[(opcode >> 3) & 7], five = (opcode >> 6) & 31, next = (r[15] += 2);
  const which = kind - FIRST, address = (base + (which === LDRB ? five : 4 * five)) | 0;
  if (which === LDR_LITERAL) {
    r[(opcode >> 8) & 7] = core.readUint32(((next + 2) & ~3) + 4 * (opcode & 0xff));
    return 2;
  }
  if (which === STR) core.writeUint32(address, r[low] >>> 0);
  else r[low] = which === LDR ? core.readUint32(address) : core.readUint8(address);
  return address >> 28 === SIO >> 28 ? 1 : 2;
}

// Runs on until it has spent `most` cycles, in which nothing else happens, and returns those that it spent. It stops
// before an instruction that is not one of these, misses the cache, or needs `access`.
// `r` is the core's registers as signed numbers.
export function sprint(core, r, kinds, most) {
  const { lines, rp2040: chip } = core, { flash16, flashView, sramView } = chip;
  const ram = RAM | 0, ramEnd = RAM_END | 0, sets = (SETS - 1) | 0; // locals spare the JIT a check for each use
  let pc = r[15], spent = 0, turned = -1; // `turned` is `spent` when a loop that reads the time last came round
  let triedAt = 0; // the end of such a loop that cannot be leapt over
  run: for (; spent < most; pc += 2, spent++) {
    let opcode;
    if (lines[(pc >> 3) & sets] === pc >> 3 && pc > 7) opcode = flash16[(pc & 0xffffff) >> 1];
    else if (pc >= ram && pc < ramEnd) opcode = sramView.getUint16(pc - ram, true);
    else if (pc >= 0 && pc < ROM_END) opcode = chip.readUint16(pc);
    else break;
    const low = opcode & 7, middle = (opcode >> 3) & 7, third = (opcode >> 6) & 7, high = (opcode >> 8) & 7;
    const five = (opcode >> 6) & 31;
    switch (kinds[opcode]) {
      case 32: { // b<cond>
        const from = pc;
        if (!core.checkCondition((opcode >> 8) & 15)) {
          turned = -1;
          break;
        }
        pc += 2 + ((opcode << 24) >> 23);
        spent++;
        if (pc >= core.polledAt || from < core.polledAt || from === triedAt) turned = -1;
        else if (turned < 0) turned = spent;
        else {
          // One whole turn must still follow, to leave the registers as the last turn would.
          const turn = spent - turned, wait = (ticksToWait(core, pc + 2, from) * chip.tick.period) / chip.clock.period || 0;
          spent += turn * Math.max(0, Math.floor(Math.min(wait, most - spent) / turn) - 2);
          [turned, triedAt] = [-1, from];
        }
        break;
      }
      case 33: pc += 2 + ((opcode << 21) >> 20); spent++; break; // b
      case 34: r[high] = logic(core, opcode & 0xff); break; // movs, cmp, adds and subs with 8 bits
      case 35: subtract(core, r[high], opcode & 0xff); break;
      case 36: r[high] = add(core, r[high], opcode & 0xff); break;
      case 37: r[high] = subtract(core, r[high], opcode & 0xff); break;
      case 38: r[low] = add(core, r[middle], r[third]); break; // adds and subs with a register, then with 3 bits
      case 39: r[low] = subtract(core, r[middle], r[third]); break;
      case 40: r[low] = add(core, r[middle], third); break;
      case 41: r[low] = subtract(core, r[middle], third); break;
      case 42: subtract(core, r[low], r[middle]); break; // cmp
      case 43: logic(core, r[low] & r[middle]); break; // tst
      case 44: // lsls, and so movs
        if (five) core.C = r[middle] << (five - 1) < 0;
        r[low] = logic(core, r[middle] << five);
        break;
      case 45: // lsrs, where 0 stands for 32
        core.C = ((r[middle] >> (five - 1)) & 1) === 1;
        r[low] = logic(core, five ? (r[middle] >>> five) | 0 : 0);
        break;
      case 46: r[low] = logic(core, r[low] & r[middle]); break; // ands, eors and orrs
      case 47: r[low] = logic(core, r[low] ^ r[middle]); break;
      case 48: r[low] = logic(core, r[low] | r[middle]); break;
      case 49: break; // mov r8, r8, the usual nop
      case 50: { // ldr from the code
        const address = ((pc + 4) & ~3) + 4 * (opcode & 0xff);
        if (lines[(address >> 3) & sets] !== address >> 3) break run;
        r[high] = flashView.getInt32(address & 0xffffff, true);
        spent++;
        break;
      }
      case 51: { // ldr
        const address = (r[middle] + 4 * five) | 0;
        if (address >= ram && address < ramEnd && !(address & 3)) {
          r[low] = sramView.getInt32(address - ram, true);
          spent++;
        } else if (address === GPIO_IN && spent + 1 < most) r[low] = chip.pins.read(-1);
        else if (address === TIMERAWL && spent + 4 < most && chip.timer.counting) {
          r[low] = chip.timer.timeAt(chip.clock.cycles + spent + 4);
          core.polledAt = pc;
          spent += 3;
        } else break run;
        break;
      }
      case 52: { // ldrb
        const address = (r[middle] + five) | 0;
        if (address < ram || address >= ramEnd) break run;
        r[low] = sramView.getUint8(address - ram);
        spent++;
        break;
      }
      case 53: { // str
        const address = (r[middle] + 4 * five) | 0;
        if (address < ram || address >= ramEnd || address & 3) break run;
        sramView.setInt32(address - ram, r[low], true);
        spent++;
        break;
      }
      default: break run;
    }
  }
  r[15] = pc;
  return spent;
}
