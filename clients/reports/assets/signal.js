// One waveform's samples. Each value holds until the next, unless that one is sloped: reached by a ramp.

const BLOCK = 32;

async function unpack(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
}

class Signal {
  constructor(times, values, sloped) {
    Object.assign(this, { times, values, sloped, length: times.length });
  }

  // From the three columns of plot.py, unpacked, and later by `shift`.
  static of([gaps, values, sloped], shift = 0) {
    const words = new Uint32Array(gaps);
    const times = new Float64Array(words.length / 2);
    for (let i = 0, time = shift; i < times.length; i++) times[i] = time += words[2 * i] + words[2 * i + 1] * 2 ** 32;
    return new Signal(times, new Float64Array(values), new Uint8Array(sloped));
  }

  followedBy(later) {
    const [times, values, sloped] = ["times", "values", "sloped"].map((name) => {
      const both = new this[name].constructor(this.length + later.length);
      both.set(this[name]);
      both.set(later[name], this.length);
      return both;
    });
    return new Signal(times, values, sloped);
  }

  // The index of the first sample later than a time.
  after(time) {
    let low = 0, high = this.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.times[middle] <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  // Not a number before the first sample, where nothing is known.
  at(time) {
    const i = this.after(time), { times, values } = this;
    if (!i) return NaN;
    if (!this.sloped[i]) return values[i - 1];
    return values[i - 1] + ((values[i] - values[i - 1]) * (time - times[i - 1])) / (times[i] - times[i - 1]);
  }

  // The least and the greatest of samples `from` up to `to`. Blocks of blocks make a million cost a hundred.
  extent(from = 0, to = this.length) {
    this.tiers ??= this.#tiers();
    let least = Infinity, most = -Infinity;
    for (const [lows, highs] of this.tiers) {
      const take = (i) => {
        least = Math.min(least, lows[i]);
        most = Math.max(most, highs[i]);
      };
      while (from < to && from % BLOCK) take(from++);
      while (from < to && to % BLOCK) take(--to);
      if (from >= to) break;
      from /= BLOCK;
      to /= BLOCK;
    }
    return [least, most];
  }

  #tiers() {
    const tiers = [[this.values, this.values]];
    for (let count = Math.floor(this.length / BLOCK); count; count = Math.floor(count / BLOCK)) {
      const [lows, highs] = tiers.at(-1);
      const least = new Float64Array(count).fill(Infinity), most = new Float64Array(count).fill(-Infinity);
      for (let i = 0; i < count * BLOCK; i++) {
        const block = (i / BLOCK) | 0;
        if (lows[i] < least[block]) least[block] = lows[i];
        if (highs[i] > most[block]) most[block] = highs[i];
      }
      tiers.push([least, most]);
    }
    return tiers;
  }

  // Calls `visit(first, next)` for the samples of each pixel that has any, so the work follows the width.
  eachPixel(view, visit) {
    const last = this.after(view.to);
    for (let i = this.after(view.from - 0.5); i < last; ) {
      const next = Math.min(last, Math.max(i + 1, this.after(view.time(Math.floor(view.x(this.times[i])) + 1))));
      visit(i, next);
      i = next;
    }
  }
}
