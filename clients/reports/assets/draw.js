// Paints a stretch of time on a canvas: the axis, the lanes and the violations.

const LANE_COLOURS = { logic: "pin", count: "step", "": "step", A: "current", V: "volts", C: "volts" };
const STATE_COLOURS = { off: "quiet", on: "pass" };

class Painter {
  constructor(canvas, height, from, to) {
    const ratio = window.devicePixelRatio, width = canvas.clientWidth;
    canvas.style.height = `${height}px`;
    canvas.width = Math.round(width * ratio);
    canvas.height = Math.round(height * ratio);
    Object.assign(this, { width, height, from, to, pen: canvas.getContext("2d"), style: getComputedStyle(canvas) });
    this.pen.scale(ratio, ratio);
    this.pen.font = `11px ${this.style.fontFamily}`;
    this.pen.textBaseline = "middle";
    this.pen.textAlign = "center";
    this.pen.lineJoin = "round";
    this.colours = {};
  }

  x(time) {
    return ((time - this.from) / (this.to - this.from)) * this.width;
  }

  // The same, but never so far off the canvas that drawing there goes wrong.
  near(time) {
    return Math.max(-10, Math.min(this.width + 10, this.x(time)));
  }

  time(x) {
    return this.from + (x / this.width) * (this.to - this.from);
  }

  use(name, alpha = 1) {
    this.pen.fillStyle = this.pen.strokeStyle = this.colours[name] ??= this.style.getPropertyValue(`--${name}`);
    this.pen.globalAlpha = alpha;
    return this.pen;
  }

  // Writes between two places, if it fits.
  label(text, left, right, y, colour = "soft") {
    [left, right] = [Math.max(0, left), Math.min(this.width, right)];
    if (this.pen.measureText(text).width + 6 <= right - left) this.use(colour).fillText(text, (left + right) / 2, y);
  }

  axis(top, bottom) {
    const room = 50 + this.pen.measureText(showTime(Math.round(this.to) + 1)).width;
    const least = Math.max(1, ((this.to - this.from) * room) / this.width);
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = decade * [1, 2, 5, 10].find((times) => decade * times >= least);
    const first = Math.max(0, Math.ceil(this.from / step));
    for (let i = 0, time; i < 100 && (time = (first + i) * step) <= this.to; i++) {
      const x = this.x(time), text = showTime(time), half = this.pen.measureText(text).width / 2 + 2;
      this.use("line").fillRect(Math.floor(x), top, 1, bottom - top + 4);
      this.use("soft").fillText(text, Math.max(half, Math.min(this.width - half, x)), bottom + 14);
    }
  }

  // `lane` has a `signal`, a `unit`, a `top` and a `height`. Nothing is drawn past `end`.
  lane(lane, end, states) {
    const { signal, top, height } = lane;
    const since = Math.max(this.from, signal.times[0]), until = Math.min(this.to, end);
    if (signal.times[0] > Math.max(0, this.from)) {
      this.use("quiet", 0.1).fillRect(this.near(0), top + 4, this.near(since) - this.near(0), height - 8);
      this.label("not kept", this.near(0), this.near(since), top + height / 2);
    }
    if (since > until) return;
    if (lane.band) this.#measured(lane);
    else if (lane.unit === "state") this.#bands(lane, since, until, states);
    else this.#curve(lane, since, until);
  }

  // Bin by bin: what every conforming chip gives, and over that what was measured.
  #measured({ band, top, height }) {
    const { times_ns: times, least, most, low, high, outside } = band;
    const floor = Math.min(0, ...least, ...low), ceiling = Math.max(...most, ...high);
    const y = (value) => top + height - 6 - ((value - floor) / (ceiling - floor || 1)) * (height - 12);
    const bins = (colour, alpha, lows, highs, thinnest, chosen = () => true) => {
      const path = new Path2D();
      for (let i = 0; i < lows.length; i++) {
        if (times[i + 1] < this.from || times[i] > this.to || !chosen(i)) continue;
        const left = this.near(times[i]), size = Math.max(thinnest, y(lows[i]) - y(highs[i]));
        path.rect(left, (y(lows[i]) + y(highs[i]) - size) / 2, Math.max(1, this.near(times[i + 1]) - left), size);
      }
      this.use(colour, alpha).fill(path);
    };
    for (const [from, to] of outside) {
      this.use("error", 0.12).fillRect(this.near(from), top + 1, Math.max(2, this.near(to) - this.near(from)), height - 1);
    }
    bins("pass", 0.3, low, high, 5);
    bins("ink", 0.85, least, most, 1.5);
    bins("error", 1, least, most, 2, (i) => outside.some(([from, to]) => times[i] < to && from < times[i + 1]));
  }

  // Another run's waveform, dashed, on the lane's own scale.
  ghost(lane, end) {
    const signal = lane.plainSignal, since = Math.max(this.from, signal.times[0]), until = Math.min(this.to, end);
    if (since > until || lane.unit === "state") return;
    this.pen.lineWidth = 1;
    this.pen.setLineDash([3, 3]);
    this.use("soft").stroke(this.#path(signal, this.#scale(lane), since, until)[0]);
    this.pen.setLineDash([]);
  }

  // Calls `visit(index, left, right)` for each sample that holds beyond its own pixel.
  #eachLevel(signal, since, until, visit) {
    let index = Math.max(0, signal.after(since - 0.5) - 1), left = this.x(since);
    signal.eachPixel(this, (first, next) => {
      const right = this.x(signal.times[first]);
      if (right > left) visit(index, left, right);
      [index, left] = [next - 1, right];
    });
    visit(index, left, this.x(until));
  }

  #bands({ signal, top, height }, since, until, states) {
    const colour = (value) => STATE_COLOURS[states[value]] ?? "error";
    this.#eachLevel(signal, since, until, (index, left, right) => {
      this.use(colour(signal.values[index]), 0.18).fillRect(left, top + 5, right - left, height - 10);
      this.label(states[signal.values[index]], left, right, top + height / 2, "ink");
    });
    signal.eachPixel(this, (first, next) =>
      this.use(colour(signal.extent(first, next)[1])).fillRect(this.x(signal.times[first]), top + 5, 1, height - 10),
    );
  }

  #scale({ signal, plainSignal, unit, top, height, bare }) {
    const extents = unit === "logic" ? [0, 1] : [...signal.extent(), ...(plainSignal?.extent() ?? [])];
    const floor = Math.min(0, ...extents), most = Math.max(...extents), pad = bare ? 5 : 8;
    return (value) => top + height - pad - ((value - floor) / (most - floor || 1)) * (height - 2 * pad);
  }

  // The line, and the extent of each pixel that has several samples.
  #path(signal, y, since, until) {
    const { times, values, sloped } = signal;
    const start = signal.after(since - 0.5), busy = [];
    let value = !start ? values[0] : sloped[start] ? signal.at(since) : values[start - 1];
    const path = new Path2D();
    path.moveTo(this.x(since), y(value));
    signal.eachPixel(this, (first, next) => {
      const x = this.x(times[first]);
      if (next - first > 1) busy.push([x, ...signal.extent(Math.max(0, first - !sloped[first]), next)]);
      // Across a row of busy pixels the line keeps to their top: a zigzag would be slow, and show no more.
      const goesOn = next - first > 1 && next + 1 < signal.length && this.x(times[next + 1]) < Math.floor(x) + 2;
      if (!sloped[first]) path.lineTo(x, y(value));
      path.lineTo(x, y((value = goesOn ? busy.at(-1)[2] : values[next - 1])));
    });
    path.lineTo(this.x(until), y(signal.at(until)));
    return [path, busy];
  }

  #curve(lane, since, until) {
    const { signal, unit, top, height, bare } = lane, { times, values, sloped } = signal;
    const pen = this.pen, logic = unit === "logic", y = this.#scale(lane);
    const [path, busy] = this.#path(signal, y, since, until);
    pen.lineWidth = bare ? 1 : 1.5;
    this.use(LANE_COLOURS[unit]).stroke(path);
    for (const [x, low, high] of busy) pen.fillRect(Math.floor(x), y(high), 1.5, y(low) - y(high));
    path.lineTo(this.x(until), y(0));
    path.lineTo(this.x(since), y(0));
    this.use(LANE_COLOURS[unit], 0.11).fill(path);
    if (bare) return;
    this.#eachLevel(signal, since, until, (index, left, right) => {
      if (right - left < 16 || sloped[index + 1]) return;
      // The first and the last level have no width: one of their ends was not seen.
      if (logic && index && index + 1 < signal.length) {
        this.label(showTime(times[index + 1] - times[index]), left, right, top + height / 2);
      } else if (!logic) {
        const level = y(values[index]);
        this.label(showValue(values[index], unit), left, right, level + (level > top + height / 2 - 4 ? -8 : 9));
      }
    });
  }

  shade(mark, top, bottom) {
    const left = this.near(mark.start), right = this.near(mark.end);
    this.use(mark.tone, 0.1).fillRect(left, top, right - left, bottom - top);
    this.use(mark.tone, 0.8).fillRect(this.near(mark.time) - 0.5, top, 1, bottom - top);
  }

  // The measured time as a dimension line, and a dashed line where the limit falls.
  dimension(mark, y, bottom) {
    const left = this.near(mark.start), right = this.near(mark.end), pen = this.use(mark.tone);
    if (mark.limit === null || right - left < 8) return;
    pen.fillRect(left, y - 0.75, right - left, 1.5);
    for (const x of [left, right]) pen.fillRect(x - 0.75, y - 5, 1.5, 10);
    const x = this.near(mark.limit);
    if (x < 0 || x > this.width) return;
    pen.lineWidth = 1;
    pen.setLineDash([4, 3]);
    pen.stroke(new Path2D(`M${Math.floor(x) + 0.5} ${y - 5}V${bottom}`));
    pen.setLineDash([]);
    pen.textAlign = "left";
    pen.fillText("limit", x + 4, y + 10);
    pen.textAlign = "center";
  }
}
