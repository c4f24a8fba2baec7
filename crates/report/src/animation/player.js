// Plays the recordings of a few runs: moving nodes, a destination's field, and packets' paths.
// Names are the user's, so they only ever reach the page as text.
"use strict";

const element = (id) => document.getElementById(id);
const runs = JSON.parse(element("recording").textContent);
// The runs have one seed at one point of the sweep. Those that move alike share their positions.
for (const { frames } of runs) {
  frames.forEach((frame, index) => (frame.positions ??= runs[0].frames[index].positions));
}
const canvas = element("network");
const pen = canvas.getContext("2d");

const RAMP = [[49, 54, 149], [116, 173, 209], [254, 224, 144], [244, 109, 67], [165, 0, 38]];
const DELIVERED = "#00855f";
const LOST = "#b0189c";
const GROUP_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7030a0"];
// The corners of a regular figure, how far it is turned, and its size beside a circle.
const GROUP_SHAPES = [[24, 0, 1], [4, 0.125, 1.25], [3, 0, 1.45], [4, 0, 1.3], [3, 0.5, 1.45]];
const MARGIN = 28;
// A real hop takes milliseconds, so packets are slowed down to be seen.
const SECONDS_PER_HOP = 0.08;
const FADE_SECONDS = 0.9;
// Nodes move on and fail while a packet waits, so its older hops would mislead.
const TRAIL_SECONDS = 1.5;
const MOST_NODES_WITH_LINKS = 1000;
const MOST_NODES_WITH_NAMES = 60;
const MOST_NODES_IN_A_LABEL = 3;

// What is on show. `chooseRun` and `chooseDestination` set these.
let run, frames, range, radius, bounds, journeys, destination, shades;
let pointer = null;

// Recordings of earlier releases, and of plain scenario files, have numbers for names.
const nameOf = (node) => run.names?.[node] ?? String(node);
const groupOf = (node) => run.group_of_node?.[node] ?? 0;

function boundsOfMovement() {
  const points = frames.flatMap((frame) => frame.positions).filter(Boolean);
  const extreme = (axis, pick) => points.reduce((a, p) => pick(a, p[axis]), points[0]?.[axis] ?? 0);
  const [left, right] = [extreme(0, Math.min), extreme(0, Math.max)];
  const [bottom, top] = [extreme(1, Math.min), extreme(1, Math.max)];
  const [width, height] = [Math.max(right - left, range), Math.max(top - bottom, range)];
  return { x: (left + right) / 2, y: (bottom + top) / 2, width, height };
}

// Fields span many orders of magnitude, and routing only compares them.
function ranks(field) {
  const levels = [...new Set(field)].sort((a, b) => a - b);
  const rank = new Map(levels.map((level, i) => [level, i / Math.max(1, levels.length - 1)]));
  return field.map((value) => rank.get(value));
}

function rampColour(share) {
  const along = share * (RAMP.length - 1);
  const stop = Math.min(Math.floor(along), RAMP.length - 2);
  const mix = (low, i) => Math.round(low + (RAMP[stop + 1][i] - low) * (along - stop));
  return `rgb(${RAMP[stop].map(mix)})`;
}

function frameAt(time) {
  return Math.max(0, frames.findLastIndex((frame) => frame.time_s <= time));
}

function positionAt(node, time, index = frameAt(time)) {
  const [before, after] = [frames[index], frames[index + 1]];
  const [from, to] = [before.positions[node], after?.positions[node]];
  if (!from || !to) return from;
  const share = (time - before.time_s) / (after.time_s - before.time_s);
  return from.map((start, axis) => start + (to[axis] - start) * share);
}

function inRange(a, b, reach = range) {
  return a && b && Math.hypot(a[0] - b[0], a[1] - b[1]) <= reach;
}

// A path lists the arrivals of every copy, so each came from the latest node that was in range.
function hopsOf(path) {
  const hops = [];
  let shownAt = path[0].time_s;
  for (const [i, { node, time_s: time }] of path.entries()) {
    if (i === 0) continue;
    const index = frameAt(time);
    const here = positionAt(node, time, index);
    const hears = (visit) => run.links
      ? run.links.some((link) => link.includes(node) && link.includes(visit.node) && visit.node !== node)
      : inRange(positionAt(visit.node, time, index), here, 1.1 * range);
    const sender = path.slice(0, i).findLast(hears) ?? path[i - 1];
    const start = Math.max(shownAt, time - SECONDS_PER_HOP);
    shownAt = start + SECONDS_PER_HOP;
    hops.push({ from: sender.node, to: node, start });
  }
  return hops;
}

// Sizes and clears the canvas, and returns its scale and the map from metres to pixels.
function clearCanvas() {
  const width = canvas.clientWidth;
  const tallest = Math.max(320, Math.min(720, 0.75 * window.innerHeight));
  const scale = Math.min((width - 2 * MARGIN) / bounds.width, tallest / bounds.height);
  const height = bounds.height * scale + 3 * MARGIN;
  const density = window.devicePixelRatio;
  [canvas.width, canvas.height] = [width * density, height * density];
  pen.scale(density, density);
  pen.lineCap = "round";
  const toPixel = (point) => point && [
    width / 2 + (point[0] - bounds.x) * scale,
    (height - MARGIN) / 2 - (point[1] - bounds.y) * scale,
  ];
  return { scale, height, toPixel };
}

function stroke(segments, colour, width) {
  pen.beginPath();
  for (const [from, to] of segments.filter(([from, to]) => from && to)) {
    pen.moveTo(...from);
    pen.lineTo(...to);
  }
  [pen.strokeStyle, pen.lineWidth] = [colour, width];
  pen.stroke();
}

function drawLinks(pixels, reach) {
  const links = (run.links ?? []).map((ends) => ends.map((node) => pixels[node]));
  for (const [node, a] of run.links ? [] : pixels.entries()) {
    for (const b of pixels.slice(0, node)) if (inRange(a, b, reach)) links.push([a, b]);
  }
  stroke(links, "#e2e2e2", 1);
}

function drawJourney({ hops, path, fate, group }, time, pixels) {
  const end = hops.length ? hops.at(-1).start + SECONDS_PER_HOP : path[0].time_s;
  if (time < path[0].time_s || time > end + FADE_SECONDS) return;
  const segments = hops.filter((hop) => hop.start <= time && time < hop.start + TRAIL_SECONDS).map((hop) => {
    const [from, to] = [pixels[hop.from], pixels[hop.to]];
    const share = Math.min(1, (time - hop.start) / SECONDS_PER_HOP);
    return [from, from && to && from.map((start, axis) => start + (to[axis] - start) * share)];
  });
  const last = pixels[path.at(-1).node];
  if (fate !== "delivered" && time >= end && last) {
    const [[x, y], arm] = [last, radius + 4];
    segments.push([[x - arm, y - arm], [x + arm, y + arm]], [[x - arm, y + arm], [x + arm, y - arm]]);
  }
  pen.globalAlpha = Math.min(1, 1 - (time - end) / FADE_SECONDS) * (group === destination ? 1 : 0.55);
  stroke(segments, fate === "delivered" ? DELIVERED : LOST, group === destination ? 3.5 : 1.5);
  pen.globalAlpha = 1;
}

function drawMarker(pen, [x, y], size, group, fill) {
  const [corners, turn, scale] = GROUP_SHAPES[group % GROUP_SHAPES.length];
  pen.beginPath();
  for (let corner = 0; corner < corners; corner++) {
    const angle = 2 * Math.PI * (turn + corner / corners);
    pen.lineTo(x + size * scale * Math.sin(angle), y - size * scale * Math.cos(angle));
  }
  pen.closePath();
  [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [fill, "#222", size / 8];
  pen.fill();
  pen.stroke();
}

const groupColour = (group) => GROUP_COLOURS[group % GROUP_COLOURS.length];
const showsField = () => element("colour").value === "field" && shades.some((shade) => shade.length);

function drawNodes(pixels, shade, failed) {
  const members = new Set(run.groups[destination]);
  const byField = showsField();
  const fillOf = (node) => {
    if (failed.has(node)) return "#fff";
    return byField ? rampColour(shade[node] ?? 0) : groupColour(groupOf(node));
  };
  pixels.forEach((pixel, node) => {
    if (!pixel) return;
    const [[x, y], arm] = [pixel, radius + 2];
    drawMarker(pen, pixel, radius, groupOf(node), fillOf(node));
    if (failed.has(node)) stroke([[[x - arm, y + arm], [x + arm, y - arm]]], "#222", 1.5);
    if (members.has(node)) {
      pen.beginPath();
      pen.arc(x, y, 1.45 * radius + 4, 0, 2 * Math.PI);
      pen.lineWidth = 2;
      pen.stroke();
    }
  });
}

// Without the switch, only the node under the pointer has its name.
function drawNames(pixels) {
  [pen.font, pen.textBaseline, pen.lineJoin] = ["12px system-ui, sans-serif", "middle", "round"];
  [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = ["#222", "#fff", 3];
  pixels.forEach((pixel, node) => {
    if (!pixel || !(element("names").checked || inRange(pixel, pointer, radius + 4))) return;
    const [name, gap] = [nameOf(node), 1.45 * radius + 7];
    const width = pen.measureText(name).width;
    const fits = pixel[0] + gap + width < canvas.clientWidth;
    const at = [fits ? pixel[0] + gap : pixel[0] - gap - width, pixel[1]];
    pen.strokeText(name, ...at);
    pen.fillText(name, ...at);
  });
}

function failedAt(time) {
  const isOut = ({ from_s: from, until_s: until }) => from <= time && time < (until ?? Infinity);
  return new Set((run.outages ?? []).filter(isOut).map((outage) => outage.node));
}

function drawScaleBar(reach, height) {
  const y = height - MARGIN / 2;
  stroke([[[MARGIN, y], [MARGIN + reach, y]]], "#222", 2);
  [pen.fillStyle, pen.font, pen.textBaseline] = ["#222", "13px system-ui, sans-serif", "middle"];
  pen.fillText(`radio range, ${range} m`, MARGIN + reach + 8, y);
}

function draw() {
  const time = element("time").valueAsNumber;
  const index = frameAt(time);
  const { scale, height, toPixel } = clearCanvas();
  const pixels = frames[index].positions.map((_, node) => toPixel(positionAt(node, time, index)));
  const failed = failedAt(time);
  if (element("links").checked) drawLinks(pixels.map((at, node) => !failed.has(node) && at), range * scale);
  const showsAll = element("others").checked;
  for (const journey of journeys) {
    if (showsAll || journey.group === destination) drawJourney(journey, time, pixels);
  }
  drawNodes(pixels, shades[index], failed);
  drawNames(pixels);
  element("field-key").hidden = !showsField();
  if (!run.links) drawScaleBar(range * scale, height);
  element("clock").textContent = `${time.toFixed(1)} s`;
}

let request = null;

function setPlaying(playing) {
  cancelAnimationFrame(request);
  element("play").textContent = playing ? "Pause" : "Play";
  let before = null;
  const advance = (now) => {
    const step = ((now - (before ?? now)) / 1000) * Number(element("speed").value);
    const time = element("time").valueAsNumber + step;
    element("time").value = time > frames.at(-1).time_s ? frames[0].time_s : time;
    before = now;
    draw();
    request = requestAnimationFrame(advance);
  };
  request = playing ? requestAnimationFrame(advance) : null;
}

function destinationLabel(members) {
  const more = members.length - MOST_NODES_IN_A_LABEL;
  const names = members.slice(0, MOST_NODES_IN_A_LABEL).map(nameOf).join(", ");
  return (run.names ? "" : "node ") + names + (more > 0 ? ` and ${more} more` : "");
}

function groupKey(name, group) {
  const [key, icon] = [document.createElement("span"), document.createElement("canvas")];
  [icon.width, icon.height] = [40, 40];
  drawMarker(icon.getContext("2d"), [20, 20], 12, group, groupColour(group));
  key.append(icon, name);
  return key;
}

function coverage() {
  const [shown, ofRun] = [run.packets.length, run.offered];
  const count = (number) => number.toLocaleString("en");
  const span = `${+frames[0].time_s.toFixed(1)} s to ${+frames.at(-1).time_s.toFixed(1)} s`;
  const packets = shown >= ofRun
    ? `all ${count(shown)} packets of the run`
    : `only a part of the packets: ${count(shown)} of the run's ${count(ofRun)}`;
  const field = shades.some((shade) => shade.length) ? "" : " No field was recorded for this choice.";
  return `${run.description}, from ${span}. It shows ${packets}.${field}`;
}

function chooseDestination() {
  destination = Math.max(0, element("destination").selectedIndex);
  const further = run.further_fields?.[destination - 1];
  shades = frames.map((frame, index) => ranks(destination ? further?.[index] ?? [] : frame.field));
  element("coverage").textContent = coverage();
}

// The time and the destination stay, so that protocols can be compared at one instant.
function chooseRun() {
  run = runs[element("protocol").selectedIndex];
  ({ frames, range } = run);
  radius = Math.max(1.5, Math.min(7, 70 / Math.sqrt(frames[0].positions.length)));
  bounds = boundsOfMovement();
  journeys = run.packets.map((packet) => ({ ...packet, hops: hopsOf(packet.path) }));
  Object.assign(element("time"), { min: frames[0].time_s, max: frames.at(-1).time_s });
  const options = run.groups.map((members, group) => {
    return new Option(destinationLabel(members), group, false, group === destination);
  });
  element("destination").replaceChildren(...options);
  element("group-keys").replaceChildren(...(run.node_groups ?? []).map(groupKey));
  element("colour").parentElement.hidden = !(run.node_groups?.length > 1);
  element("others").parentElement.hidden = run.groups.length < 2;
  element("outage-key").hidden = !run.outages?.length;
  element("command").textContent = run.command;
  chooseDestination();
}

element("protocol").append(...runs.map(({ protocol }) => new Option(protocol)));
chooseRun();
// The still picture shows a packet that has just crossed the field.
const firstJourney = journeys.find((journey) => journey.group === 0 && journey.hops.length);
element("time").value = firstJourney ? firstJourney.hops.at(-1).start + SECONDS_PER_HOP : 0;
const nodeCount = frames[0].positions.length;
if (nodeCount > MOST_NODES_WITH_LINKS) Object.assign(element("links"), { checked: false, disabled: true });
element("names").checked = nodeCount <= MOST_NODES_WITH_NAMES;
element("ramp").style.background = `linear-gradient(to right, ${RAMP.map((rgb) => `rgb(${rgb})`)})`;
element("delivered-key").style.background = DELIVERED;
element("lost-key").style.background = LOST;

element("play").addEventListener("click", () => setPlaying(request === null));
element("protocol").addEventListener("input", chooseRun);
element("destination").addEventListener("input", chooseDestination);
for (const id of ["protocol", "destination", "colour", "time", "names", "links", "others"]) {
  element(id).addEventListener("input", draw);
}
canvas.addEventListener("pointermove", (event) => {
  pointer = [event.offsetX, event.offsetY];
  if (request === null) draw();
});
window.addEventListener("resize", draw);
draw();
