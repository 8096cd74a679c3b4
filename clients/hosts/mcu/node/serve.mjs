// Runs a machine a slice at a time. conversation.py describes the requests. It ends when its input does.
import { readSync, writeSync } from "node:fs";
import { FINISHED } from "./caller.mjs";
import { Timeline } from "./timeline.mjs";

function* requests() {
  const chunk = Buffer.alloc(1 << 16);
  let text = "";
  for (let size; (size = readSync(0, chunk)) > 0; ) {
    const lines = chunk.toString("latin1", 0, size).split("\n");
    lines[0] = text + lines[0];
    text = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}

function reply({ words, points, ...facts }, listPoints) {
  if (facts.fault === FINISHED) Object.assign(facts, { fault: null, finished: true });
  const json = Buffer.from(JSON.stringify({ ...facts, passed: points.length, points: listPoints ? points : [] }));
  const edges = new Uint8Array(new Int32Array(words).buffer);
  const data = Buffer.concat([new Uint8Array(Uint32Array.of(json.length, edges.length).buffer), json, edges]);
  for (let done = 0; done < data.length; ) done += writeSync(1, data, done);
}

export const bytes = (hex) => new Uint8Array(Buffer.from(hex, "hex"));

// `build` makes the machine from the first request. timeline.mjs says what a machine has.
export function serve(build) {
  const stream = requests();
  const setup = stream.next().value;
  const timeline = new Timeline(build(setup));
  let starts = []; // where each of the latest slices began
  let listPoints = false;
  for (const { plan, until, back, feed } of stream) {
    if (plan) {
      timeline.begin(plan);
      listPoints = plan.list_points;
      continue;
    }
    if (back) {
      timeline.place = starts.at(-back);
      starts = [];
    }
    timeline.feed(feed);
    if (setup.inputs.length) starts = [...starts.slice(1 - setup.depth), timeline.mark()];
    reply(timeline.slice(until), listPoints);
  }
}
