// Plays the recording of one run: moving nodes, the field of group 0, and packets' paths.
"use strict";

const element = (id) => document.getElementById(id);
const { frames, packets, groups, range } = JSON.parse(element("recording").textContent);
const canvas = element("network");
const pen = canvas.getContext("2d");

const RAMP = [[49, 54, 149], [116, 173, 209], [254, 224, 144], [244, 109, 67], [165, 0, 38]];
const DELIVERED = "#00855f";
const LOST = "#b0189c";
const MARGIN = 28;
// A real hop takes milliseconds, so packets are slowed down to be seen.
const SECONDS_PER_HOP = 0.08;
const FADE_SECONDS = 0.9;
const MOST_NODES_WITH_LINKS = 1000;

const nodeCount = frames[0].positions.length;
const radius = Math.max(1.5, Math.min(7, 70 / Math.sqrt(nodeCount)));
const [startTime, endTime] = [frames[0].time_s, frames.at(-1).time_s];
const bounds = boundsOfMovement();
const shades = frames.map((frame) => ranks(frame.field));
const journeys = packets.map((packet) => ({ ...packet, hops: hopsOf(packet.path) }));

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
    const hears = (visit) => inRange(positionAt(visit.node, time, index), here, 1.1 * range);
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
  const links = [];
  pixels.forEach((a, node) => {
    for (const b of pixels.slice(0, node)) if (inRange(a, b, reach)) links.push([a, b]);
  });
  stroke(links, "#e2e2e2", 1);
}

function drawJourney({ hops, path, fate, group }, time, pixels) {
  const end = hops.length ? hops.at(-1).start + SECONDS_PER_HOP : path[0].time_s;
  if (time < path[0].time_s || time > end + FADE_SECONDS) return;
  const segments = hops.filter((hop) => hop.start <= time).map((hop) => {
    const [from, to] = [pixels[hop.from], pixels[hop.to]];
    const share = Math.min(1, (time - hop.start) / SECONDS_PER_HOP);
    return [from, from && to && from.map((start, axis) => start + (to[axis] - start) * share)];
  });
  const last = pixels[path.at(-1).node];
  if (fate !== "delivered" && time >= end && last) {
    const [[x, y], arm] = [last, radius + 4];
    segments.push([[x - arm, y - arm], [x + arm, y + arm]], [[x - arm, y + arm], [x + arm, y - arm]]);
  }
  pen.globalAlpha = Math.min(1, 1 - (time - end) / FADE_SECONDS) * (group === 0 ? 1 : 0.55);
  stroke(segments, fate === "delivered" ? DELIVERED : LOST, group === 0 ? 3.5 : 1.5);
  pen.globalAlpha = 1;
}

function drawNodes(pixels, shade) {
  const members = new Set(groups[0]);
  [pen.strokeStyle, pen.lineWidth] = ["#222", radius / 8];
  pixels.forEach((pixel, node) => {
    if (!pixel) return;
    const [[x, y], arm] = [pixel, radius + 6];
    pen.beginPath();
    if (members.has(node)) {
      for (const [dx, dy] of [[0, -1], [1, 0], [0, 1], [-1, 0]]) pen.lineTo(x + dx * arm, y + dy * arm);
    } else {
      pen.arc(x, y, radius, 0, 2 * Math.PI);
    }
    pen.closePath();
    pen.fillStyle = shade.length ? rampColour(shade[node]) : "#aaa";
    pen.fill();
    pen.stroke();
  });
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
  if (element("links").checked) drawLinks(pixels, range * scale);
  const showsAll = element("others").checked;
  for (const journey of journeys) {
    if (showsAll || journey.group === 0) drawJourney(journey, time, pixels);
  }
  drawNodes(pixels, shades[index]);
  drawScaleBar(range * scale, height);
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
    element("time").value = time > endTime ? startTime : time;
    before = now;
    draw();
    request = requestAnimationFrame(advance);
  };
  request = playing ? requestAnimationFrame(advance) : null;
}

Object.assign(element("time"), { min: startTime, max: endTime });
// The still picture shows a packet that has just crossed the field.
const firstJourney = journeys.find((journey) => journey.group === 0 && journey.hops.length);
element("time").value = firstJourney ? firstJourney.hops.at(-1).start + SECONDS_PER_HOP : startTime;
if (nodeCount > MOST_NODES_WITH_LINKS) Object.assign(element("links"), { checked: false, disabled: true });
element("others").parentElement.hidden = groups.length < 2;
element("field-key").hidden = shades.every((shade) => shade.length === 0);
element("ramp").style.background = `linear-gradient(to right, ${RAMP.map((rgb) => `rgb(${rgb})`)})`;
element("delivered-key").style.background = DELIVERED;
element("lost-key").style.background = LOST;

element("play").addEventListener("click", () => setPlaying(request === null));
for (const id of ["time", "links", "others"]) element(id).addEventListener("input", draw);
window.addEventListener("resize", draw);
draw();
