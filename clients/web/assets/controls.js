// The controls. Each only sends a console line, so the page can do nothing that a script could not.

class Controls {
  constructor(root, board, send) {
    this.send = send;
    this.updates = [];
    const nets = (...kinds) => Object.keys(board.nets).filter((net) => kinds.includes(board.nets[net]));
    const inputs = nets("input"), counts = board.chips.some((chip) => chip.steps);
    const dimmed = board.chips.flatMap((chip) => chip.dimming.map((pin) => chip.inputs[pin]));
    const first = dimmed.find((net) => inputs.includes(net));
    const faults = this.#choice("Fault", board.faults);
    this.active = element("div.row");
    root.replaceChildren(
      ...(inputs.length
        ? [
            element("h2", {}, "Pins"),
            ...inputs.map((net) => this.#pin(net)),
            this.#train("Pulse", inputs, first, { count: "1", low: counts ? "1us" : "1ms", high: counts ? "1us" : "1ms" },
              (net, { count, low, high }) => `pulse ${net} ${count} low=${low} high=${high}`),
            this.#train("PWM", inputs, first, { freq: "200Hz", duty: "25%" },
              (net, { freq, duty }) => `pwm ${net} freq=${freq} duty=${duty}`),
          ]
        : []),
      element("h2", {}, "Supply and ambient"),
      ...nets("supply", "temperature").map((net) => this.#level(net, board.readings[net])),
      element("h2", {}, "Faults"),
      this.#form(() => `fault ${faults.value}`, faults, element("button", {}, "Inject")),
      this.active,
    );
  }

  #form(line, ...children) {
    const onsubmit = (event) => {
      event.preventDefault();
      this.send(line());
    };
    return element("form.row", { onsubmit }, ...children);
  }

  #choice(ariaLabel, options, chosen) {
    return element("select", { ariaLabel }, ...options.map((text) => element("option", { selected: text === chosen }, text)));
  }

  #pin(net) {
    const buttons = ["0", "1", "z"].map((level) =>
      element("button", { ariaLabel: `set ${net} ${level}`, onclick: () => this.send(`set ${net} ${level}`) }, level),
    );
    const note = element("span.soft");
    this.updates.push(({ readings, released }) => {
      const free = released.includes(net);
      buttons.forEach((button, index) => (button.ariaPressed = index === (free ? 2 : readings[net])));
      note.textContent = free ? `reads ${readings[net]}` : "";
    });
    return element("div.row", {}, element("b.name", {}, net), note, element("span.group", {}, ...buttons));
  }

  #train(verb, nets, chosen, defaults, line) {
    const net = this.#choice(`${verb} net`, nets, chosen);
    net.hidden = nets.length === 1;
    const fields = Object.entries(defaults).map(([name, value]) => element("input", { name, value }));
    const labelled = fields.map((field) => element("label", {}, field.name, field));
    const given = () => Object.fromEntries(fields.map(({ name, value }) => [name, value]));
    const form = this.#form(() => line(net.value, given()), net, ...labelled, element("button", {}, verb));
    form.classList.add("train");
    return form;
  }

  // The field shows the board's value. Anything else in it is marked, and goes when it is sent or the board changes.
  #level(net, unit) {
    const field = element("input", { ariaLabel: net }), note = element("span.warning.toned", { hidden: true });
    let actual;
    const show = (text = actual) => {
      if (field.value !== text) field.value = text;
      note.hidden = text === actual;
      note.textContent = `not sent; the board has ${actual}`;
      form.classList.toggle("unsent", !note.hidden);
    };
    const line = () => {
      const typed = field.value.trim();
      show();
      return `set ${net} ${typed.replace(/^[\d.]+$/, `$&${unit}`)}`;
    };
    const form = this.#form(line, element("b.name", {}, net), field, element("button", { ariaLabel: `Set ${net}` }, "Set"), note);
    field.oninput = () => show(field.value);
    this.updates.push(({ readings }) => {
      const before = actual;
      actual = `${Number(readings[net].toPrecision(4))}${unit}`;
      if (actual !== before) show();
    });
    return form;
  }

  update(state) {
    const { faults } = state;
    for (const update of this.updates) update(state);
    if (faults === this.faults) return;
    this.faults = faults;
    this.active.replaceChildren(
      ...faults.map(([kind, target]) => {
        const properties = { title: "Repair", ariaLabel: `repair ${target}`, onclick: () => this.send(`repair ${target}`) };
        return element("button.fault", properties, `${kind} ${target} ✕`);
      }),
    );
  }
}
