// The lists beside the net: events, reasons, properties and the run.

import { html, sentence } from "./dom.js";

const MOST_BUTTONS = 400;

// The first nine modes show the key that fires them.
export function listEvents(events, isWhole, fire) {
  let number = 0;
  const button = (mode) => {
    number += 1;
    return html("button", { class: "term mode", "data-key": `mode ${number}`, "aria-label": `${mode.event} takes ${mode.takes}, makes ${mode.makes}`, onclick: () => fire(mode) },
      number < 10 && html("kbd", {}, String(number)), `${mode.takes} `, html("span", {}, `→ ${mode.makes}`));
  };
  const event = ({ name, count, modes }) => {
    const shown = modes.slice(0, Math.max(1, MOST_BUTTONS - number));
    const more = count > shown.length && html("p", { class: "quiet" }, `and ${count - shown.length} more modes`);
    return [html("h3", { class: "term" }, name.replace(/\[\]$/, "")), shown.map(button), more];
  };
  if (!events.length) return html("p", { class: "fails" }, "None. The marking is dead.");
  return [events.map(event), !isWhole && html("p", { class: "fails" }, "There are too many modes to list, so some events may be missing.")];
}

export function listReasons({ transition, events }) {
  const item = ({ event, reasons }) =>
    html("li", {}, event && html("p", { class: "term quiet" }, event),
      reasons.length ? reasons.map((reason) => html("p", {}, sentence(reason))) : html("p", {}, "It is enabled, but with another net-token."));
  const isElsewhere = events.some((own) => !own.reasons.length);
  return [html("h2", {}, `${transition} is disabled${isElsewhere ? " here" : ""}`), html("ul", {}, events.slice(0, 50).map(item))];
}

// `answers` has an entry for each property that has been decided so far.
export function listProperties(names, answers, show) {
  return names.map((name, at) => {
    const answer = answers[at] ?? { verdict: "…", details: [] };
    const kind = answer.verdict === "fails" ? "counterexample" : "witness";
    const isPlain = answer.verdict !== "unknown" && answer.details.length < 2;
    return html("li", { title: answer.details[0] },
      html("span", { class: "term" }, name),
      html("span", { class: answer.verdict }, answer.value ? `at most ${answer.value}` : answer.verdict),
      answer.steps && html("button", { "data-key": name, "aria-label": `Show the ${kind} of ${name}`, onclick: () => show(answer, `The ${kind} of ${name}`) }, "Show"),
      !isPlain && html("span", { class: "quiet" }, answer.details.slice(1).join("; ")));
  });
}

// Only the steps near the present one are listed.
export function listRun({ steps, position, loop }, go) {
  const first = Math.max(0, position - 100);
  const item = (step, offset) => {
    const at = first + offset;
    return html("li", {}, html("button", { class: "term", "data-key": at, "aria-current": at === position, tabindex: at === position ? 0 : -1, onclick: () => go(at) },
      `${at}  ${step.event.replace(/\[\]$/, "")}`));
  };
  const ending = loop === steps.length - 1 ? "The last marking is dead, and repeats for ever." : `From here it repeats the steps after ${loop} for ever.`;
  return [steps.slice(first, position + 100).map(item), loop !== null && html("li", { class: "quiet" }, ending)];
}
