// Draws the condensed graph.

import { box, classes, lines, pressable, svg } from "./dom.js";

// `current` is the least marking of the class to mark, and `visit` gets that of a class that is picked.
export function drawGraph({ nodes, edges }, current, visit) {
  const edge = (own) =>
    svg("g", { class: classes({ edge: true, current: nodes[own.from].marking === current }) },
      svg("path", { class: "arc", d: own.path, "marker-end": "url(#graph-head)" }));
  const node = (own) => {
    const kinds = { current: own.marking === current, initial: own.initial, dead: own.dead, open: own.open };
    const label = [own.marking, classes(kinds)].filter(Boolean).join(": ");
    return svg("g", { class: `class ${classes(kinds)}`, ...pressable(own.marking, label, () => visit(own.marking)) },
      svg("title", {}, own.marking), box(own, 7), lines(own.lines, own.x, own.y));
  };
  return [edges.map(edge), edges.map((own) => lines(own.lines, own.x, own.y, () => "label note")), nodes.map(node)];
}
