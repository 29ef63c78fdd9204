// Draws one net with one marking. A node stands for its `members`: one place or transition, or a symmetric family.

import { box, classes, html, lines, pressable, shortened, svg } from "./dom.js";

const RADIUS = 19;
const ROW = 21;
const DOTS = [[], [[0, 0]], [[-6, 0], [6, 0]], [[0, -6], [-6, 4], [6, 4]], [[-5, -5], [5, -5], [-5, 5], [5, 5]]];
// Green is left out, since it means "enabled".
const HUES = [250, 25, 90, 315, 215, 55, 285, 355];

const contentOf = (token) => `[${token.text === "0" ? "" : token.text}]`;
const copiesOf = (token) => (token.count > 1 ? `${token.count}×` : "");
const total = (tokens) => tokens.reduce((sum, token) => sum + token.count, 0);
const hasAny = (node, ids) => node.members.some((id) => ids.has(id));

// A line through some points, with its corners rounded.
function rounded(points) {
  const near = (corner, other) => {
    const share = Math.min(0.5, 14 / Math.hypot(other.x - corner.x, other.y - corner.y));
    return `${corner.x + share * (other.x - corner.x)} ${corner.y + share * (other.y - corner.y)}`;
  };
  const bends = points.slice(1, -1).map((corner, at) => `L${near(corner, points[at])}Q${corner.x} ${corner.y} ${near(corner, points[at + 2])}`);
  return `M${points[0].x} ${points[0].y}${bends.join("")}L${points.at(-1).x} ${points.at(-1).y}`;
}

const drawArc = ({ kind, points }) =>
  svg("path", {
    class: `arc ${kind}`,
    d: rounded(points),
    "marker-start": kind === "output" || kind === "both" ? "url(#net-head)" : undefined,
    "marker-end": { input: "url(#net-head)", both: "url(#net-head)", inhibitor: "url(#net-ring)" }[kind],
  });

// The buttons for the net-tokens of a place. They start at the side of their room that is next to the circle.
function drawTokens(place, tokens, { listsAll, open, listAll }) {
  const { circle, tokens: room } = place;
  const rows = Math.round(room.height / ROW);
  const shown = tokens.length <= rows || listsAll.has(place) ? tokens : tokens.slice(0, rows - 1);
  const buttons = shown.map((token) => ({
    text: shortened(`${copiesOf(token)}${place.members.length > 1 ? token.name : ""}${contentOf(token)}`, Math.floor((room.width - 9) / 7.25)),
    label: `Open ${token.name} ${copiesOf(token)}${contentOf(token)}${token.busy ? ", in which something can fire" : ""}${token.followed ? ", which is or holds the followed token" : ""}`,
    busy: token.busy,
    followed: token.followed,
    action: () => open(token),
  }));
  if (shown.length < tokens.length) {
    const [busy, followed] = ["busy", "followed"].map((flag) => tokens.slice(shown.length).some((token) => token[flag]));
    buttons.push({ text: `${tokens.length - shown.length} more`, label: `Show all net-tokens on ${place.name}`, busy, followed, action: () => listAll(place) });
  }
  const [across, down] = [room.x - circle.x, room.y - circle.y].map((distance) => (Math.abs(distance) < 2 ? 0 : Math.sign(distance)));
  const top = room.y - (down * room.height) / 2 + ((down - 1) * ROW * buttons.length) / 2;
  return buttons.map(({ text, label, busy, followed, action }, at) => {
    const width = 7.25 * [...text].length + 10;
    const frame = { x: room.x - (across * (room.width - width)) / 2, y: top + ROW * (at + 0.5), width, height: ROW - 2 };
    return svg("g", { class: classes({ token: true, busy, followed }), ...pressable(`token ${place.members[0]} ${at}`, label, action) },
      svg("title", {}, label), box(frame, 9), lines([text], frame));
  });
}

function drawPlace(place, tokens, { netNames, found }) {
  const { circle: { x, y }, name, type, orbit, members } = place;
  const count = total(tokens);
  const dots = DOTS[count]?.map(([dx, dy]) => svg("circle", { class: "dot", cx: x + dx, cy: y + dy, r: 3.6 }));
  const over = members.length > 1 ? ` on its ${members.length} places` : "";
  const group = svg("g", { class: classes({ place: true, moved: orbit !== null, found: found.has(place) }) },
    svg("title", {}, `${name}${type ? ` : ${netNames[type]}` : ""}, with ${count} token${count === 1 ? "" : "s"}${over}`),
    members.length > 1 && svg("circle", { cx: x + 3, cy: y + 3, r: RADIUS }),
    svg("circle", { class: "shape", cx: x, cy: y, r: RADIUS }),
    type && svg("circle", { cx: x, cy: y, r: RADIUS - 3.5 }),
    dots ?? lines([String(count)], place.circle),
    lines([name], place.caption, () => "label name"));
  // Each round through the hues is paler or darker than the one before.
  group.style.setProperty("--hue", HUES[orbit % HUES.length]);
  group.style.setProperty("--shade", [0, -0.12, 0.06][Math.floor(orbit / HUES.length) % 3]);
  return group;
}

function drawTransition(transition, { enabled, fired, found, pick }) {
  const { frame, members } = transition;
  const kinds = { transition: true, enabled: hasAny(transition, enabled), fired: hasAny(transition, fired), found: found.has(transition) };
  const label = `${transition.lines[0]}, ${kinds.enabled ? "enabled" : "disabled"}`;
  return svg("g", { class: classes(kinds), ...pressable(`transition ${members[0]}`, label, (event) => pick(transition, event)) },
    members.length > 1 && svg("title", {}, `${members.filter((id) => enabled.has(id)).length} of ${members.length} are enabled`),
    kinds.fired && box({ ...frame, width: frame.width + 11, height: frame.height + 11 }, 8, "halo"),
    members.length > 1 && box({ ...frame, x: frame.x + 3, y: frame.y + 3 }, 3),
    box(frame, 3, "shape"),
    lines(transition.lines, frame, (at) => (at ? "note" : undefined)));
}

export function drawNet(net, tokens, view) {
  const byPlace = Map.groupBy(tokens, (token) => token.place);
  const tokensOf = (place) => place.members.flatMap((id) => byPlace.get(id) ?? []);
  return [
    // The room for net-tokens counts when the picture is fitted, even while it is empty.
    net.places.map((place) => place.tokens && box(place.tokens, 0, "room")),
    net.places.map((place) => drawPlace(place, tokensOf(place), view)),
    net.transitions.map((transition) => drawTransition(transition, view)),
    net.arcs.map(drawArc),
    net.arcs.map(({ label, frame }) => label && lines([label], frame, () => "label note inscription")),
    net.places.map((place) => place.tokens && drawTokens(place, tokensOf(place), view)),
  ];
}

// A net that is too large to draw: its marked places, and its transitions with the found and the enabled ones first.
export function listNet(net, tokens, { enabled, fired, found, open, pick }) {
  const MOST = 2000;
  const foundPlaces = new Set(net.places.filter((place) => found.has(place)).flatMap((place) => place.members));
  const showToken = (token) => {
    const attributes = { class: classes({ term: true, busy: token.busy, followed: token.followed, found: foundPlaces.has(token.place) }) };
    if (token.text === undefined) return html("code", attributes, ` ${token.count}×${token.name} `);
    return html("button", { ...attributes, onclick: () => open(token) }, `${token.name} ${shortened(copiesOf(token) + contentOf(token), 60)}`);
  };
  const rank = (transition) => 2 * found.has(transition) + hasAny(transition, enabled);
  const button = (transition) => {
    const kinds = { term: true, enabled: hasAny(transition, enabled), fired: hasAny(transition, fired), found: found.has(transition) };
    return html("button", { class: classes(kinds), "data-key": transition.members[0], onclick: (event) => pick(transition, event) }, transition.lines[0]);
  };
  const sorted = net.transitions.toSorted((a, b) => rank(b) - rank(a));
  return [
    html("p", { class: "quiet" }, `With ${net.places.length} places and ${net.transitions.length} transitions, this net is too large to draw.`),
    html("p", {}, tokens.map(showToken)),
    html("p", {}, sorted.slice(0, MOST).map(button), sorted.length > MOST && ` and ${sorted.length - MOST} more`),
  ];
}

// The nodes that have a name, or else those whose names hold it. A folded node also has its members' names.
export function findNodes(net, text) {
  const wanted = text.replaceAll(" ", "").toLowerCase();
  const names = (node) => [node.name ?? node.lines[0], ...node.names].map((name) => name.replaceAll(" ", "").toLowerCase());
  const nodes = wanted ? [...net.places, ...net.transitions] : [];
  const exact = nodes.filter((node) => names(node).includes(wanted));
  return new Set(exact.length ? exact : nodes.filter((node) => names(node).some((name) => name.includes(wanted))));
}
