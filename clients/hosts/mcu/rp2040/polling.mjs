// Leaps over the turns of a loop that only waits for the microsecond timer: `while (now() - start < us) {}`.
//
// Such a loop reads the time, adds and subtracts, compares, and branches back. One side of the comparison then
// moves by 1 for each tick, and the other stands still. The branch cannot go another way until the moving side
// reaches the other, or one of the two or their difference wraps around. The turns until then only take time.

const LONGEST = 8; // instructions

// How much each side of the comparison that ends at `end` gains for each tick; null for any other kind of loop.
function slopes(core, start, end) {
  const slope = Array(8).fill(0), isFresh = Array(8).fill(false), isCarried = Array(8).fill(false);
  const read = (register) => ((isCarried[register] ||= !isFresh[register]), slope[register]);
  const write = (register, value) => ([slope[register], isFresh[register]] = [value, true]);
  for (let pc = start; pc < end; pc += 2) {
    const opcode = core.readUint16(pc), low = opcode & 7, middle = (opcode >> 3) & 7, high = (opcode >> 8) & 7;
    const sign = opcode & 0x200 ? -1 : 1;
    if (pc === end - 2) {
      const isWithNumber = (opcode & 0xf800) === 0x2800;
      if (!isWithNumber && (opcode & 0xffc0) !== 0x4280) return null;
      const sides = isWithNumber ? [read(high), 0] : [read(low), read(middle)];
      return isCarried.some((carried, register) => carried && isFresh[register]) ? null : sides;
    }
    if (pc === core.polledAt) write(low, 1 + read(middle));
    else if ((opcode & 0xfc00) === 0x1800) write(low, read(middle) + sign * read((opcode >> 6) & 7)); // adds, subs
    else if ((opcode & 0xfc00) === 0x1c00 || (opcode & 0xffc0) === 0) write(low, read(middle)); // with 3 bits, movs
    else if ((opcode & 0xf800) === 0x4800 || (opcode & 0xf800) === 0x2000) write(high, 0); // a constant
    else return null;
  }
  return null;
}

// The branch at `end` has been taken, back to `start`. Returns the ticks for which it is sure to be taken again.
export function ticksToWait(core, start, end) {
  const sides = end - start <= 2 * LONGEST && slopes(core, start, end);
  if (!sides || Math.abs(sides[0]) + Math.abs(sides[1]) !== 1) return 0;
  const opcode = core.readUint16(end - 2), { registers } = core;
  const values = opcode >> 11 === 5 ? [registers[(opcode >> 8) & 7], opcode & 0xff] : [registers[opcode & 7], registers[(opcode >> 3) & 7]];
  const [moving, still] = sides[0] ? values : values.reverse(), slope = sides[0] + sides[1];
  // The wraps lie just beside 0 and 2 ** 31. Going up from 0, as a loop does at its start, meets neither.
  const turningPoints = [still, still + 2 ** 31, slope > 0 ? -1 : 0, slope > 0 ? 2 ** 31 - 1 : 2 ** 31];
  return Math.max(0, Math.min(...turningPoints.map((point) => ((point - moving) * slope) >>> 0)) - 2);
}
