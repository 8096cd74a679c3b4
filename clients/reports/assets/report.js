// Gives each board its viewer, when its section is first opened.

// A measured trace. Its signal, the middle of each bin, gives the value beside its name.
function measuredLane(band) {
  const values = Float64Array.from(band.least, (least, i) => (least + band.most[i]) / 2);
  const signal = new Signal(Float64Array.from(band.times_ns.slice(0, -1)), values, new Uint8Array(values.length));
  const name = `${band.reading} by ${band.channel}`;
  return { name, same: name, unit: band.unit || "count", shown: true, signal, band };
}

async function plotRun(run, root) {
  const data = JSON.parse(root.querySelector("script").textContent), unpacked = [], signals = {};
  const blob = (i) => (unpacked[i] ??= unpack(data.blobs[i]));
  const load = (columns, shift) =>
    (signals[[columns, shift]] ??= Promise.all(columns.map(blob)).then((parts) => Signal.of(parts, shift)));
  for (const lane of data.lanes) {
    lane.same = lane.name.replace(/L(ED)?\d$/, "") + lane.columns;
    lane.load = () => load(lane.columns, 0);
    lane.loadPlain = () => lane.plain && load(lane.plain, data.plainShift);
  }
  data.lanes.push(...data.measured.map(measuredLane));
  const scope = new Scope(root);
  scope.follow(run);
  await scope.show(data);
  const find = (tone) => data.marks.find((mark) => mark.tone === tone);
  const first = find("error") ?? find("doubt"), stall = find("stall");
  // What a stall does may show only later, so the view takes in both.
  if (stall) scope.frame(Math.min(stall.start, first?.start ?? Infinity), Math.max(stall.end, first?.time ?? 0));
  else if (first && first.kind !== "problem" && !data.measured.length) scope.focus(first);
  else if (data.plainShift) scope.frame(data.plainShift, data.end, (data.end - data.plainShift) / 10);
  else scope.fit();
}

for (const run of document.querySelectorAll(".run")) {
  const root = run.querySelector(".plot");
  const plot = () => plotRun(run, root).catch((error) => root.append(`The waveforms cannot be shown: ${error}`));
  if (root && run.open) plot();
  else if (root) run.addEventListener("toggle", plot, { once: true });
}
