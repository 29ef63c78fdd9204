// Draws one net with one marking.

import { box, classes, html, lines, pressable, shortened, svg } from "./dom.js";

const RADIUS = 19;
const MOST_CHIPS = 3;
const DOTS = [[], [[0, 0]], [[-6, 0], [6, 0]], [[0, -6], [-6, 4], [6, 4]], [[-5, -5], [5, -5], [-5, 5], [5, 5]]];

const contentOf = (token) => `${token.count > 1 ? `${token.count}×` : ""}[${token.text === "0" ? "" : token.text}]`;
const total = (tokens) => tokens.reduce((sum, token) => sum + token.count, 0);

// Where the line from the centre of a box towards a point leaves the box.
function border({ x, y, width, height }, towards) {
  const [dx, dy] = [towards.x - x, towards.y - y];
  const share = Math.min(width / 2 / Math.abs(dx), height / 2 / Math.abs(dy), 1);
  return { x: x + dx * share, y: y + dy * share };
}

// `bend` sets an arc apart from others between the same two nodes.
function arc({ kind, label }, place, transition, bend) {
  const [dx, dy] = [transition.x - place.x, transition.y - place.y];
  const length = Math.hypot(dx, dy) || 1;
  const via = { x: place.x + dx / 2 - (bend * dy) / length, y: place.y + dy / 2 + (bend * dx) / length };
  const share = RADIUS / (Math.hypot(via.x - place.x, via.y - place.y) || 1);
  const [from, to] = [{ x: place.x + (via.x - place.x) * share, y: place.y + (via.y - place.y) * share }, border(transition, via)];
  const middle = bend ? via : { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
  const path = svg("path", {
    class: `arc ${kind}`,
    d: `M${from.x} ${from.y}Q${middle.x} ${middle.y} ${to.x} ${to.y}`,
    "marker-start": kind === "output" || kind === "both" ? "url(#net-head)" : undefined,
    "marker-end": { input: "url(#net-head)", both: "url(#net-head)", inhibitor: "url(#net-ring)" }[kind],
  });
  const at = { x: (from.x + 2 * middle.x + to.x) / 4, y: (from.y + 2 * middle.y + to.y) / 4 };
  return [path, label && svg("text", { ...at, class: "label note" }, label)];
}

function arcs(transition, places) {
  return transition.arcs.map((own) => {
    const parallel = transition.arcs.filter((other) => other.place === own.place);
    return arc(own, places[own.place], transition, 36 * (parallel.indexOf(own) - (parallel.length - 1) / 2));
  });
}

function chip(place, at, text, label, action) {
  const frame = { x: place.x, y: place.y + RADIUS + 14 + 21 * at, width: 7.25 * [...text].length + 12, height: 19 };
  const attributes = { class: "token", ...pressable(`token ${place.id} ${at}`, label, action) };
  return svg("g", attributes, svg("title", {}, label), box(frame, 9), lines([text], frame.x, frame.y));
}

function place(own, tokens, { names, unfolded, open, unfold }) {
  const { x, y } = own;
  const count = total(tokens);
  const inside = DOTS[count]?.map(([dx, dy]) => svg("circle", { class: "dot", cx: x + dx, cy: y + dy, r: 3.6 }));
  const group = svg("g", { class: classes({ place: true, moved: own.orbit !== null }) },
    svg("title", {}, `${own.name}${own.type ? ` : ${names[own.type]}` : ""}, with ${count} token${count === 1 ? "" : "s"}`),
    svg("circle", { cx: x, cy: y, r: RADIUS }),
    own.type && svg("circle", { cx: x, cy: y, r: RADIUS - 3.5 }),
    inside ?? lines([String(count)], x, y),
    svg("text", { x, y: y - RADIUS - 9, class: "label" }, own.name));
  // The golden angle keeps the hues of any number of orbits apart.
  group.style.setProperty("--hue", (245 + 137.5 * own.orbit) % 360);
  if (!own.type) return { group };
  const shown = tokens.length <= MOST_CHIPS || unfolded.has(own.id) ? tokens : tokens.slice(0, MOST_CHIPS - 1);
  const chips = shown.map((token, at) =>
    chip(own, at, shortened(contentOf(token), 24), `Open ${own.name} ${contentOf(token)}`, () => open(token)));
  const hidden = tokens.length - shown.length;
  if (hidden) chips.push(chip(own, shown.length, `${hidden} more`, `Show all net-tokens on ${own.name}`, () => unfold(own.id)));
  return { group, chips };
}

function transition(own, { enabled, pick }) {
  const isEnabled = enabled.has(own.id);
  const label = `${own.lines[0]}, ${isEnabled ? "enabled" : "disabled"}`;
  return svg("g", { class: classes({ transition: true, enabled: isEnabled }), ...pressable(`transition ${own.id}`, label, () => pick(own.id)) },
    box(own, 3), lines(own.lines, own.x, own.y, (at) => (at ? "note" : undefined)));
}

export function drawNet(net, tokens, view) {
  const onPlace = Map.groupBy(tokens, (token) => token.place);
  const places = net.places.map((own) => place(own, onPlace.get(own.id) ?? [], view));
  return [
    net.transitions.map((own) => arcs(own, net.places)),
    places.map((own) => own.group),
    net.transitions.map((own) => transition(own, view)),
    places.map((own) => own.chips),
  ];
}

// A net that is too large to draw: its marked places, and its transitions with the enabled ones first.
export function listNet(net, tokens, { enabled, open, pick }) {
  const MOST = 2000;
  const name = (token) => net.places[token.place - net.places[0].id].name;
  const token = (own) => own.net
    ? html("button", { class: "term", onclick: () => open(own) }, `${name(own)} ${shortened(contentOf(own), 60)}`)
    : html("code", {}, ` ${own.count}×${name(own)} `);
  const sorted = net.transitions.toSorted((a, b) => enabled.has(b.id) - enabled.has(a.id)).slice(0, MOST);
  const button = ({ id, lines }) =>
    html("button", { class: classes({ term: true, enabled: enabled.has(id) }), "data-key": id, onclick: () => pick(id) }, lines[0]);
  return [
    html("p", { class: "quiet" }, `With ${net.places.length} places and ${net.transitions.length} transitions, this net is too large to draw.`),
    html("p", {}, tokens.map(token)),
    html("p", {}, sorted.map(button), net.transitions.length > MOST && ` and ${net.transitions.length - MOST} more`),
  ];
}
