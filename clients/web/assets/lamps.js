// A chip's LEDs and readings.

class Lamps {
  constructor(chip, board) {
    Object.assign(this, { chip, units: board.readings });
    this.lamps = chip.sinks.map((sink) => {
      const parts = { name: chip.prefix + sink, bulb: element("i"), amps: element("b"), note: element("span") };
      const root = element("div.lamp", {}, parts.bulb, parts.amps, parts.note);
      root.dataset.name = parts.name;
      return { ...parts, sink, root };
    });
    this.state = element("span.pill");
    this.facts = element("dl");
    const title = element("b", {}, chip.name === chip.part ? chip.part : `${chip.name} · ${chip.part}`);
    this.root = element(
      "div.panel", {},
      element("div.lamps", {}, ...this.lamps.map((lamp) => lamp.root)),
      element("div.facts", {}, element("div.row", {}, title, this.state), this.facts),
    );
  }

  update({ readings, lamps, faults, dropped }) {
    const { chip } = this, read = (name) => readings[chip.prefix + name];
    for (const { name, sink, root, amps, note } of this.lamps) {
      const fault = faults.find(([, target]) => target === name), [current, mean] = lamps[name];
      // The eye's response is far from linear.
      root.style.setProperty("--glow", Math.min(1, Math.max(0, current) / (chip.full_scale || 0.02)) ** 0.4);
      root.classList.toggle("faulty", Boolean(fault));
      root.classList.toggle("dropped", dropped.includes(name));
      amps.textContent = showValue(current, "A");
      note.textContent = [sink, fault?.[0], dropped.includes(name) && "dropped", mean && "mean"].filter(Boolean).join(" · ");
    }
    this.state.textContent = read("state");
    this.state.className = `pill ${STATE_COLOURS[read("state")] ?? "error"}`;
    const facts = chip.steps ? [["step", `${read("step")} of ${chip.steps}`]] : [];
    if (read("possible_steps")?.includes(",")) facts.push(["may be", read("possible_steps").replaceAll(",", ", ")]);
    for (const name of ["mode", "VOUT", "IBAT", "TJ"].filter((name) => read(name) !== undefined)) {
      facts.push([name, showValue(read(name), this.units[chip.prefix + name])]);
    }
    this.facts.replaceChildren(
      ...facts.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", { title: value }, value))),
    );
  }
}
