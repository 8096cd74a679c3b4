// The waveform viewer: lanes that zoom and pan, an overview of the whole run, and a callout for each violation.

const HEIGHTS = { logic: 42, state: 30, "": 36 };
const CALLOUTS = 56, AXIS = 26, OVERVIEW = 30, CLOSEST = 10, DETAILED = 40;
const SEVERITY = { quiet: 0, warning: 1, stall: 1.5, doubt: 1.8, error: 2 };
const CLICK = 4; // pixels that the pointer may move in a click

class Scope {
  // The keys go to the viewer that was last pointed at, or else to the first.
  static active;

  // `onMove` is told when the user takes the view somewhere, with true if that is to a mark.
  constructor(root, onMove = () => {}) {
    Object.assign(this, { root, onMove, lanes: [], marks: [], calls: [], end: 0, from: 0, to: 1000, pointer: null });
    Scope.active ??= this;
    this.cursors = new Cursors();
    this.chosen = new Map();
    const button = (text, title, onclick) => element("button", { title, ariaLabel: title, onclick }, text);
    this.stepper = element(
      "span.group", {},
      button("‹", "Previous violation", () => this.step(-1)),
      (this.place = element("span.place")),
      button("›", "Next violation", () => this.step(1)),
    );
    this.tools = element(
      "div.tools", {},
      element(
        "span.group", {},
        button("−", "Zoom out", () => this.zoom(2)),
        button("+", "Zoom in", () => this.zoom(0.5)),
        button("Fit", "Show the whole run", () => this.fit()),
      ),
      this.stepper,
      this.cursors.readout,
      (this.switches = element("span.switches")),
    );
    this.canvas = element("canvas.lanes", { tabIndex: 0, ariaLabel: "Waveforms. Arrows pan; plus and minus zoom." });
    this.overview = element("canvas.overview");
    this.names = element("div.names");
    this.callouts = element("div.callouts");
    this.hairline = element("div.hairline", { hidden: true });
    root.append(
      this.tools,
      element("div.grid", {}, this.names, element("div.area", {}, this.canvas, this.callouts, this.hairline),
        element("span.soft.whole", {}, "whole run"), this.overview),
    );
    this.#listen();
    new ResizeObserver(() => this.redraw()).observe(root);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw());
  }

  // Each lane has a `name`, a `unit`, `shown`, and a `load` that promises its Signal.
  async show({ lanes, marks, calls = [], end, plainEnd, states }) {
    const names = lanes.map((lane) => `${lane.name} ${this.#visible(lane)}`).join();
    Object.assign(this, { lanes, marks, calls, end, plainEnd, states });
    await this.#load();
    if (names !== this.listed) this.#listSwitches();
    this.listed = names;
    this.redraw();
  }

  #visible(lane) {
    return this.chosen.get(lane.name) ?? lane.shown;
  }

  #load() {
    const load = async (lane) => {
      lane.plainSignal ??= await lane.loadPlain?.();
      lane.signal ??= await lane.load();
    };
    return Promise.all(this.lanes.filter((lane) => this.#visible(lane)).map(load));
  }

  #listSwitches() {
    const switches = this.lanes.filter((lane) => !lane.shown).map(({ name }) => {
      const made = element("button.chip", { ariaPressed: Boolean(this.chosen.get(name)) }, name);
      made.onclick = async () => {
        this.chosen.set(name, (made.ariaPressed = !this.chosen.get(name)));
        await this.#load();
        this.redraw();
      };
      return made;
    });
    this.switches.replaceChildren(...switches);
  }

  setView(from, to) {
    const whole = Math.max(CLOSEST, this.end), span = Math.max(CLOSEST, this.end * 2 ** -44, Math.min(to - from, whole * 1.04));
    this.from = Math.max(-0.02 * span, Math.min((from + to - span) / 2, whole - 0.98 * span));
    this.to = this.from + span;
    this.redraw();
  }

  move(from, to) {
    this.setView(from, to);
    this.onMove();
  }

  fit() {
    this.move(-this.end, 2 * this.end);
  }

  zoom(factor, share = 0.5) {
    const span = this.to - this.from, fixed = this.from + share * span, next = Math.max(CLOSEST, span * factor);
    this.move(fixed - share * next, fixed + (1 - share) * next);
  }

  pan(share) {
    const by = share * (this.to - this.from);
    this.move(this.from + by, this.to + by);
  }

  // Shows a stretch of time, with some of what came before and after it.
  frame(start, end, room = 1.2 * (end - start)) {
    room ||= Math.min(this.end / 10, 1e6);
    this.setView(start - room, end + room);
    this.onMove(true);
  }

  focus(mark) {
    this.current = mark;
    const width = mark.time - mark.start, limit = (mark.limit ?? mark.start) - mark.start;
    this.frame(mark.start, mark.time, width < limit ? Math.min(4 * limit, 30 * width || Infinity) : 0.6 * width);
  }

  step(by) {
    const count = this.marks.length, at = this.#index();
    if (count) this.focus(this.marks[at < 0 ? (by > 0 ? 0 : count - 1) : (at + by + count) % count]);
  }

  #index() {
    const at = this.marks.indexOf(this.current);
    return at < 0 ? this.marks.findIndex((mark) => mark.key === this.current?.key) : at;
  }

  // Makes the times in a list of violations or margins lead here.
  follow(list) {
    onPress(list, ({ target: { dataset } }) => {
      const mark = dataset.mark && this.marks.find(({ key }) => key === dataset.mark);
      if (mark) this.focus(mark);
      else if (dataset.span) this.frame(...dataset.span.split(" ").map(Number));
      else return;
      this.root.scrollIntoView({ block: "nearest" });
    });
  }

  #listen() {
    const { canvas, overview } = this;
    const share = (event) => event.offsetX / event.target.clientWidth;
    const wheel = (event) => {
      event.preventDefault();
      const scale = event.deltaMode ? 30 : 1;
      if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan((event.deltaX * scale) / canvas.clientWidth);
      else this.zoom(Math.exp(event.deltaY * scale * 0.003), share(event));
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
    let pressedAt;
    canvas.ondblclick = () => {
      this.cursors.clear();
      this.fit();
    };
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      [this.pointer, pressedAt] = [share(event), event.clientX];
    };
    canvas.onpointerup = (event) => {
      if (Math.abs(event.clientX - pressedAt) > CLICK) return;
      const rows = this.#rows()[0], under = rows.filter(({ top, height }) => event.offsetY >= top && event.offsetY < top + height);
      const span = this.to - this.from, time = Math.max(0, Math.min(this.end, this.from + share(event) * span));
      this.cursors.place(time, span / canvas.clientWidth, [under, rows.filter((row) => row.unit === "logic")]);
      this.redraw();
    };
    this.root.onpointerenter = canvas.onfocus = () => (Scope.active = this);
    canvas.onpointermove = (event) => {
      if (canvas.hasPointerCapture(event.pointerId)) this.pan(this.pointer - share(event));
      this.pointer = share(event);
      this.redraw();
    };
    canvas.onpointerleave = () => {
      this.pointer = null;
      this.redraw();
    };
    document.addEventListener("keydown", (event) => {
      if (Scope.active !== this || event.target.matches("input, select, textarea")) return;
      const action = {
        ArrowLeft: () => this.pan(-0.2), ArrowRight: () => this.pan(0.2), "-": () => this.zoom(2),
        "+": () => this.zoom(0.5), "=": () => this.zoom(0.5), 0: () => this.fit(),
        n: () => this.step(1), p: () => this.step(-1), Escape: () => (this.cursors.clear(), this.redraw()),
      }[event.key];
      if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    });
    overview.onpointerdown = overview.onpointermove = (event) => {
      if (!event.buttons) return;
      overview.setPointerCapture(event.pointerId);
      const middle = share(event) * this.end, half = (this.to - this.from) / 2;
      this.move(middle - half, middle + half);
    };
  }

  redraw() {
    this.pending ??= requestAnimationFrame(() => {
      this.pending = null;
      // Until the lanes have loaded, there is no view yet to draw.
      if (this.canvas.clientWidth && this.listed !== undefined) this.draw();
    });
  }

  get #callsHeight() {
    return this.calls.length ? CALL_ROWS * CALL_ROW + 4 : 0;
  }

  // Neighbouring sinks with the same `same` carry one current, and share a lane.
  #rows() {
    const rows = [];
    let top = CALLOUTS + this.#callsHeight;
    for (const lane of this.lanes.filter((lane) => lane.signal && this.#visible(lane))) {
      const last = rows.at(-1), height = lane.band ? 84 : (HEIGHTS[lane.unit] ?? 46);
      if (lane.unit === "A" && last?.unit === "A" && lane.same === last.same) {
        last.label = `${last.name}–${lane.name.split(".").at(-1)}`;
      } else {
        rows.push({ ...lane, label: lane.name, top, height });
        top += height;
      }
    }
    return [rows, top];
  }

  draw() {
    const [rows, bottom] = this.#rows();
    const painter = new Painter(this.canvas, bottom + AXIS, this.from, this.to);
    painter.axis(CALLOUTS, bottom);
    for (const y of [...rows.map((row) => row.top), bottom]) painter.use("line").fillRect(0, y, painter.width, 1);
    const marks = this.#thinned(painter, 3);
    for (const mark of marks) painter.shade(mark, CALLOUTS - 26, bottom);
    for (const row of rows.filter((row) => row.plainSignal)) painter.ghost(row, this.plainEnd);
    for (const row of rows) painter.lane(row, this.end, this.states);
    drawCalls(painter, this.calls, CALLOUTS, bottom);
    this.cursors.draw(painter, CALLOUTS, bottom);
    for (const mark of marks.length > DETAILED ? [] : marks) painter.dimension(mark, CALLOUTS - 19, bottom);
    this.#drawCallouts(painter, marks);
    this.#drawNames(painter, rows);
    this.#drawOverview(rows.filter((row) => row.unit === "logic").sort((a, b) => b.signal.length - a.signal.length)[0]);
    const at = this.#index();
    this.stepper.hidden = !this.marks.length;
    this.place.textContent = at < 0 ? `${this.marks.length} marked` : `${this.marks[at].kind ?? "violation"}, mark ${at + 1} of ${this.marks.length}`;
    Object.assign(this.root.dataset, { from: this.from, to: this.to });
  }

  // Those in view, gravest first. Of those within a few pixels, the gravest stands for all but a stall.
  #thinned(painter, pixels) {
    const current = this.marks[this.#index()], spots = new Map();
    const weight = (mark) => (mark === current ? 3 : SEVERITY[mark.tone]);
    const seen = this.marks.filter((mark) => mark.time >= painter.from && mark.start <= painter.to);
    for (const mark of seen.sort((a, b) => weight(b) - weight(a))) {
      const spot = mark.tone === "stall" ? "stall" : Math.round(painter.x(mark.time) / pixels);
      if (!spots.has(spot)) spots.set(spot, mark);
    }
    return [...spots.values()];
  }

  #drawCallouts(painter, marks) {
    const placed = [];
    for (const mark of marks) {
      const figures = mark.figures ? ` ${mark.figures[0]}, limit ${mark.figures[1]}` : "";
      const half = 0.56 * painter.pen.measureText(mark.rule + figures).width + 16;
      const wanted = (painter.near(mark.start) + painter.near(mark.end)) / 2;
      const x = Math.max(half, Math.min(painter.width - half, wanted));
      const isFree = (x) => placed.every((other) => Math.abs(other.x - x) > other.half + half);
      // A stall lies on the violation that it causes, and both must show.
      const beside = mark.tone === "stall" ? placed.flatMap((o) => [-1, 1].map((side) => o.x + side * (o.half + half + 1))) : [];
      const free = [x, ...beside].find((x) => x >= half - 1 && x <= Math.max(half, painter.width - half) && isFree(x));
      if (free !== undefined) placed.push({ mark, figures, x: free, half });
    }
    // Left alone where they can be, so that one which has the keyboard's focus keeps it.
    const layout = placed.map(({ mark, x }) => `${mark.key} ${mark.tone} ${x}`).join();
    if (layout === this.layout) return;
    this.layout = layout;
    this.callouts.replaceChildren(
      ...placed.map(({ mark, figures, x }) => {
        const properties = { title: mark.message, style: `left:${x}px` };
        const callout = element(`button.callout.${mark.tone}`, properties, element("b", {}, mark.rule), figures);
        return onPress(callout, () => this.focus(mark));
      }),
    );
  }

  // Values are those under the pointer, or else at the right edge.
  #drawNames(painter, rows) {
    const time = Math.max(0, Math.min(this.end, Math.round(painter.time((this.pointer ?? 1) * painter.width))));
    this.hairline.hidden = this.pointer === null;
    this.hairline.style.left = `${painter.near(time)}px`;
    const line = (height, name, value) =>
      element("div", { style: `height:${height}px` }, element("b", { title: name }, name), element("span", {}, value));
    this.names.replaceChildren(
      line(CALLOUTS, "", `at ${showTime(time)}`),
      ...(this.calls.length ? [line(this.#callsHeight, "calls", "")] : []),
      ...rows.map((row) => line(row.height, row.label, showValue(row.signal.at(time), row.unit, this.states))),
    );
  }

  #drawOverview(row) {
    const painter = new Painter(this.overview, OVERVIEW, 0, Math.max(1, this.end));
    if (row) painter.lane({ ...row, top: 0, height: OVERVIEW, bare: true }, this.end, this.states);
    const left = painter.near(this.from), width = Math.max(3, painter.near(this.to) - left);
    painter.use("ink", 0.1).fillRect(left, 0, width, OVERVIEW);
    painter.use("soft").strokeRect(left + 0.5, 0.5, width - 1, OVERVIEW - 1);
    for (const mark of this.#thinned(painter, 1).reverse()) {
      painter.use(mark.tone).fillRect(Math.min(painter.width - 2, painter.x(mark.time) - 1), 0, 2, OVERVIEW);
    }
  }
}
