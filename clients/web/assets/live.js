// Keeps the page in step with the daemon.

const WAITS = { "+1 µs": "1us", "+100 µs": "100us", "+1 ms": "1ms", "+10 ms": "10ms", "+1 s": "1s" };
const LOGGED = 50, ROLLING = 50e6, TICK = 50;
const CONTROL = "\x01", PING = "\x05", SHOWN = "\x06", TOO_MANY = 1013;
const PING_EVERY = 500, PINGS = 5; // milliseconds, and how many of them a daemon may be silent for
const byId = (id) => document.getElementById(id);
const state = {};
let link, signals = {}, chips = [], controls, rolling = null, running = null, silent = 0;
const waiting = []; // the lines that were sent and have had no reply, each with its entry in the log

// While `rolling` is a span, the view keeps the present at its right edge.
const follow = element("button", { title: "Keep the present in view" }, "Follow");
const scope = new Scope(byId("plot"), (toMark) => roll(rolling && !toMark && scope.to >= scope.end ? scope.to - scope.from : null));
scope.tools.prepend(follow);
scope.follow(byId("findings"));
follow.onclick = () => roll(rolling ? null : scope.to - scope.from);

function roll(span) {
  rolling = span;
  follow.ariaPressed = Boolean(span);
  if (span) scope.setView(scope.end - 0.98 * span, scope.end + 0.02 * span);
}

function send(line, prefix = CONTROL) {
  if (link.readyState !== WebSocket.OPEN) return log(line, "error: not sent, as the daemon has gone", "error");
  link.send(prefix + line);
  waiting.push({ line, entry: line.endsWith("# run") ? null : log(line, "waiting for the daemon", "quiet") });
}

// Under the virtual clock, time passes because the page sends waits: one at a time, so none pile up.
function run(on) {
  running = on ? { since: performance.now(), line: null } : null;
  byId("run").ariaPressed = on;
}

setInterval(() => {
  const passed = running && !running.line && Math.floor(performance.now() - running.since);
  if (!passed) return;
  running.since += passed;
  send((running.line = `wait ${Math.min(passed, 1000)}ms # run`));
}, TICK);

function log(line, reply, tone) {
  const entry = element(`p.${tone}`, {}, element("b", {}, line), " ", element("span", {}, reply));
  byId("log").prepend(entry);
  byId("log").children[LOGGED]?.remove();
  return entry;
}

function answered({ line, reply, unfinished }) {
  Object.assign(byId("unfinished"), { hidden: !unfinished, textContent: `Waiting: ${unfinished?.replaceAll("`", "")}.` });
  const at = waiting.findIndex((sent) => sent.line === line);
  if (at >= 0) waiting.splice(at, 1)[0].entry?.remove();
  const failed = reply.startsWith("error"), ours = line.endsWith("# run");
  if (ours && running) running.line = null;
  if (ours && !failed) return;
  if (ours) run(false);
  log(line, reply, failed ? "error" : "pass");
}

function verdict(text, tone) {
  Object.assign(byId("verdict"), { textContent: text, className: `pill ${tone}` });
  document.title = `${text} · ${byId("board").textContent}`;
}

const plural = (count, noun) => `${count} ${noun}${count > 1 ? "s" : ""}`;

// What is wrong with the board, though it may break no rule.
function alerts({ board, readings, dropped }) {
  const flags = Object.keys(board.nets).filter((net) => board.nets[net] === "flag" && readings[net] === 0);
  const states = board.chips.map(({ name, prefix }) => [name, readings[`${prefix}state`]]);
  return [
    ...flags.map((net) => `${net} is low`),
    ...states.filter(([, now]) => !STATE_COLOURS[now]).map(([name, now]) => `${name}: ${now}`),
    ...(dropped.length ? [`${dropped.join(", ")} dropped, until the chip is restarted`] : []),
  ];
}

function showStanding() {
  const tone = ["error", "doubt", "warning"].find((tone) => state.tones.includes(tone)), found = alerts(state);
  const count = state.unclaimed.reduce((sum, each, i) => sum + (state.tones[i] === tone ? each : 0), 0);
  if (state.failed && tone !== "error") verdict(plural(state.failed, "failed expectation"), "error");
  else if (tone) verdict(plural(count, tone), tone);
  else if (state.faults.length) verdict(plural(state.faults.length, "fault"), "warning");
  else if (found.length) verdict("protecting", "warning");
  else verdict("clean", "pass");
  byId("alerts").replaceChildren(...found.map((text) => element("span.chip.error", {}, text)));
}

// With a `cause`, what the page shows is stale, and it takes no input.
function setLost(cause) {
  document.body.classList.toggle("lost", Boolean(cause));
  for (const part of [byId("controls"), byId("clockwork"), byId("console").line]) part.disabled = Boolean(cause);
  if (!cause) return showStanding();
  run(false);
  verdict(cause, "quiet");
  byId("alerts").replaceChildren();
}

// A daemon that is suspended keeps its socket open, so only its silence shows. That is counted in turns of
// this timer, not on the clock, since it may be the page that was held up.
setInterval(() => {
  if (link.readyState !== WebSocket.OPEN) return;
  if (!silent++) link.send(PING);
  if (silent > PINGS) setLost("not answering");
}, PING_EVERY);

function notice(text) {
  byId("notice").hidden = false;
  byId("notice").firstElementChild.textContent = `${new Date().toLocaleTimeString()}: ${text}`;
  log("", text, "warning");
}

function build(board) {
  if (state.board && state.board.daemon !== board.daemon) notice("The daemon was restarted, so this is a new board.");
  const options = Object.entries(board.options).map((pair) => pair.join("="));
  byId("board").textContent = [board.board, ...options].join(" ");
  byId("clock").textContent = board.realtime ? "wall clock" : "virtual time";
  byId("passing").hidden = board.realtime;
  chips = board.chips.map((chip) => new Lamps(chip, board));
  byId("chips").replaceChildren(...chips.map((chip) => chip.root));
  controls = new Controls(byId("controls"), board, send);
  roll(ROLLING);
}

// Sinks whose samples are the same share a lane.
function sameAs(name, previous) {
  const [a, b] = [signals[name], signals[previous?.name]];
  const akin = b?.length === a.length && name.slice(0, -1) === previous.name.slice(0, -1);
  return akin && a.values.every((v, i) => v === b.values[i] && a.times[i] === b.times[i]) ? previous.same : name;
}

async function take(news) {
  if ("reply" in news) return answered(news);
  if (news.alive) return state.board && setLost(null);
  const fresh = await Promise.all(
    Object.entries(news.samples ?? {}).map(async ([name, packed]) => [name, Signal.of(await Promise.all(packed.map(unpack)))]),
  );
  if (news.afresh) signals = {};
  for (const [name, later] of fresh) signals[name] = signals[name]?.followedBy(later) ?? later;
  if (news.board) build(news.board);
  Object.assign(state, news);
  // The daemon has escaped every name in this.
  if ("findings" in news) byId("findings").innerHTML = news.findings;
  if (news.events) byId("events").replaceChildren(...news.events.map((text) => element("p", {}, text)));
  if (news.counts) {
    byId("counts").replaceChildren(...Object.entries(news.counts).map((pair) => element("span.chip", {}, pair.join(" × "))));
  }
  setLost(null);
  byId("time").textContent = showTime(state.time);
  byId("lent").hidden = !state.lent;
  for (const chip of chips) chip.update(state);
  controls.update(state);
  const lanes = [];
  for (const lane of state.lanes) {
    const shown = lane.shown || state.marks.some((mark) => mark.lane === lane.name);
    lanes.push({ ...lane, shown, signal: signals[lane.name], same: sameAs(lane.name, lanes.at(-1)) });
  }
  await scope.show({ lanes, marks: state.marks, end: state.end, states: state.board.states });
  roll(rolling);
  if (link.readyState === WebSocket.OPEN) link.send(SHOWN);
}

// A page that has lost its daemon must not go on looking clean.
function connect() {
  let turn = Promise.resolve();
  const fail = (error) => {
    reportError(error);
    link.close();
  };
  const next = (work) => (turn = turn.then(work).catch(fail));
  link = new WebSocket(`ws://${location.host}/live?page`);
  link.onmessage = ({ data }) => {
    silent = 0;
    next(() => take(JSON.parse(data)));
  };
  link.onclose = ({ code, reason }) =>
    next(() => {
      silent = 0;
      for (const { line } of [...waiting]) answered({ line, reply: "error: the daemon went before it answered, so this may not have run" });
      setLost(code === TOO_MANY ? `${reason}; close one` : "disconnected");
      setTimeout(connect, 1000);
    });
}

byId("waits").append(
  ...Object.entries(WAITS).map(([text, span]) => element("button", { onclick: () => send(`wait ${span}`) }, text)),
);
byId("notice").lastElementChild.onclick = () => (byId("notice").hidden = true);
byId("run").onclick = () => run(!running);
byId("stop").onclick = () => {
  run(false);
  send("stop");
};
byId("console").onsubmit = (event) => {
  event.preventDefault();
  send(event.target.line.value, "");
  event.target.reset();
};
connect();
