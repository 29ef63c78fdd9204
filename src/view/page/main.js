// Keeps the page in step with the run and with the file.
//
// Whatever changes the run is an action, and actions wait for one another. Properties, classes and reasons may take
// long, so no action waits for those.

import { ClassPanels } from "./classes.js";
import { byId, html, replace, sentence, shortNumber, showTerm } from "./dom.js";
import { listEvents, listProperties, listReasons, listRun } from "./lists.js";
import { NetPanel } from "./net-panel.js";
import { Run, keep, kept, read, save } from "./run.js";
import { Stale, ask, inBackground, pause, reading } from "./server.js";

const SYSTEM_NET = { path: [], fired: [] };

let system = null;
let run = null;
// The record of the run that the present one has replaced.
let earlierRecord = null;
// What the engine has said of the present marking, and the open net-token with what has just fired in it.
let state = null;
let view = SYSTEM_NET;
// Set while only the modes of one transition are listed.
let choice = null;
let lastFired = null;
let fileError = null;
let randomTimer = null;

function showError(text) {
  Object.assign(byId("error"), { textContent: text ?? "", hidden: !text });
}

function showNotice(sentences) {
  replace(byId("notice"), sentence(sentences.join(" ")));
  byId("notice").hidden = !sentences.length;
}

function complain(error) {
  if (error instanceof Stale) return;
  setRunning(false);
  showError(error.message);
}

let queue = Promise.resolve();
let waiting = 0;
const act = (action) => (...args) => {
  document.body.ariaBusy = ++waiting > 0;
  queue = queue.then(() => action(...args)).catch(complain).finally(() => (document.body.ariaBusy = --waiting > 0));
  return queue;
};

// What is on the screen

function showEvents(listed, shown = {}) {
  const listedIn = state;
  const more = act(async ({ name, modes }) => {
    if (listedIn !== state) return;
    const wanted = { ...shown, [name]: Math.max(200, 2 * modes.length) };
    showEvents(await ask("modes", { marking: state.marking, path: view.path, transitions: choice?.members, shown: wanted }), wanted);
  });
  const back = choice && html("button", { "data-key": "all", onclick: leave }, "Show all events (Esc)");
  byId("events-title").textContent = choice ? `The modes of ${choice.lines[0]}` : "Enabled events";
  replace(byId("events"), listEvents(listed, (mode, click) => fire(mode, click, listedIn), more), back);
}

function showFollowed() {
  const name = html("code", {}, `${run.each?.variable}`);
  const words = state.has_followed ? ["is now ", html("code", {}, run.followed)] : "does not exist at this step";
  replace(byId("followed"), "This run follows ", name, ", which ", words, ".");
  byId("followed").hidden = !state.has_followed && run.followed !== null;
}

// Shows the run's present marking, with a net-token open or none.
async function show(wantedView) {
  const classesShown = classPanels.show(run.marking);
  state = await ask("state", { marking: run.marking, path: wantedView.path, each: run.each, followed: run.followed });
  [view, choice] = [wantedView, null];
  run.views.set(run.position, view);
  showError(fileError);
  byId("why").hidden = true;
  showTerm(byId("marking"), state.short, state.marking);
  byId("position").textContent = `step ${run.position} of ${run.last}`;
  for (const id of ["start", "back"]) byId(id).ariaDisabled = run.position === 0;
  byId("forth").ariaDisabled = run.next === null;
  showTerm(byId("history-title"), run.title, run.title);
  byId("earlier").hidden = !earlierRecord;
  showEvents(state);
  showFollowed();
  replace(byId("history"), listRun(run, (at) => go(() => at)));
  byId("history").querySelector('[aria-current="true"]').scrollIntoView({ block: "nearest", container: "nearest" });
  await netPanel.show(state, view);
  // In a small system all panels then change at once.
  if (waiting === 1) await Promise.race([classesShown, pause(30)]);
}

// Follows the open net-token from a position of the run to the present one. `path` is where it is at `from`.
async function follow(from, path) {
  const [to, { steps }] = [run.position, run];
  const backward = to < from;
  const passed = backward ? steps.slice(to + 1, from + 1).reverse() : steps.slice(from + 1, to + 1);
  const about = (some) => some.map(({ id, lambda, rho }) => ({ id, lambda, rho }));
  if (path.length && from !== to) {
    const found = await ask("follow", { marking: steps[from].marking, path, steps: about(passed), backward, end: run.marking });
    if (!backward) return found;
    path = found.path;
  }
  // What has just fired in a net-token is found by following it one step back.
  const { fired } = await ask("follow", { marking: run.marking, path, steps: about([steps[to]]), backward: true, end: run.marking });
  return { path, fired };
}

// Moving in the run

async function take(step) {
  const from = run.position;
  const replaced = run.take(step);
  earlierRecord = replaced ?? earlierRecord;
  if (!run.source) showNotice([]);
  await show(step.view ?? (await follow(from, view.path)));
}

// What lies under the pointer may have changed since the first click of a double click. So the second may only
// fire the same event again.
function takeClicked(step, click) {
  if (click?.detail > 1 && step.event !== lastFired) return;
  lastFired = step.event;
  return take(step);
}

// A click may come while an earlier one is on its way. It then names a mode of a marking that is past.
const fire = act((mode, click, listedIn) => listedIn === state && takeClicked(mode, click));

async function moveTo(position) {
  // The end of a lasso is the marking before its loop.
  const from = run.position === run.last && position === run.loop && run.next === position ? position - 1 : run.position;
  const known = from === run.position && run.views.get(position);
  run.moveTo(position);
  await show(known || (await follow(from, view.path)));
}

// `where` gives a position of the run, or null. The user's own moves end a random run.
function go(where) {
  setRunning(false);
  return act(() => moveTo(where(run) ?? run.position))();
}

const open = act(async (path, listedIn = state) => {
  if (listedIn !== state) return;
  lastFired = null;
  run.views.clear();
  await show(await follow(run.position, path));
});

// Esc goes back by one thing: the reasons, the choice of modes, or the open net-token.
const leave = act(async () => {
  if (!byId("why").hidden) {
    byId("why").hidden = true;
  } else if (choice) {
    choice = null;
    showEvents(state);
  } else if (view.path.length) {
    open(view.path.slice(0, -1));
  }
});

const explain = inBackground(byId("why"), async ({ heading, about, askedIn }) => {
  const reasons = await ask("why", about);
  if (askedIn === state) replace(byId("why"), listReasons(heading, reasons));
}, complain);

// A transition with one mode fires. One with several offers them, and one with none tells why.
const pick = act(async (transition, click) => {
  if (!netPanel.holds(transition.members[0])) return;
  const about = { marking: state.marking, path: view.path, transitions: transition.members };
  const isEnabled = transition.members.some((id) => state.enabled.includes(id));
  byId("why").hidden = isEnabled;
  if (!isEnabled) {
    const heading = `${transition.lines[0]} is disabled${view.path.length ? " in this net-token" : ""}`;
    replace(byId("why"), html("h2", { class: "signal" }, heading));
    return Promise.race([explain({ heading, about, askedIn: state }), pause(200)]);
  }
  const listed = await ask("modes", about);
  if (listed.events.length === 1 && listed.events[0].count === 1) return takeClicked(listed.events[0].modes[0], click);
  choice = transition;
  showEvents(listed);
  byId("events").querySelector("button").focus();
});

// A class that no single firing leads to is jumped to. Its least marking need not be reachable.
const visit = act(async (least, click) => {
  if (click?.detail > 1) return;
  const { step } = await ask("toward", { marking: state.marking, class: least });
  if (step || least !== classPanels.least) await take(step ?? { event: null, marking: least });
});

const anyOf = (list) => list[Math.floor(Math.random() * list.length)];

function setRunning(wanted) {
  clearTimeout(randomTimer);
  byId("run").textContent = wanted ? "Stop" : "Run";
  byId("run").ariaPressed = wanted;
  if (wanted) runOn();
}

const isRunning = () => byId("run").ariaPressed === "true";

// A random run first goes through the steps that the run has already.
const runOn = act(async () => {
  if (!isRunning() || (run.position === run.last && !state.events.length)) return setRunning(false);
  clearTimeout(randomTimer);
  randomTimer = setTimeout(runOn, 600);
  await (run.position < run.last ? moveTo(run.position + 1) : take(anyOf(anyOf(state.events).modes)));
});

// Other runs

// Makes a record the run, as far as the system allows it. `path` is the net-token to leave open, if the marking stays.
async function replay(record, advice, path = []) {
  const { steps, loop, losses } = await ask("replay", { trace: record.trace, loop: record.loop });
  run = new Run(system.initial, steps, { title: record.title, position: record.position, loop, source: record });
  // Once a step has changed, it is not known which of its tokens is the followed one.
  if (record.each && !losses.length) run.followToken(record.each, record.trace.map((entry) => entry.followed));
  showNotice(losses.length ? [...losses, advice] : []);
  await show(await follow(run.position, run.marking === state?.marking ? path : []));
}

function replaceRun(makeRun) {
  setRunning(false);
  return act(async () => {
    const { record } = run;
    await makeRun();
    if (record.trace.length > 1) earlierRecord = record;
    byId("earlier").hidden = !earlierRecord;
  })();
}

const showTrace = (property, title) => replaceRun(async () => {
  const { steps, loop, each, followed } = await ask("trace", { property });
  run = new Run(system.initial, steps, { title, loop });
  if (each) run.followToken(each, followed);
  showNotice([]);
  byId("forth").focus();
  await show(SYSTEM_NET);
});

// The file

async function watchProperties() {
  for (let delay = 20, before = null; ; delay = Math.min(300, 2 * delay)) {
    const { properties, ended } = await ask("verdicts");
    if (JSON.stringify(properties) !== before) replace(byId("properties"), listProperties(properties, showTrace));
    before = JSON.stringify(properties);
    if (ended) return;
    const { version } = reading;
    await pause(delay);
    if (version !== reading.version) return;
  }
}

const load = act(async (version) => {
  const before = system;
  reading.version = version;
  system = await ask("system");
  netPanel.reset(system.nets);
  classPanels.reset();
  showTerm(byId("group"), `group of order ${shortNumber(system.order)} (symmetry ${system.symmetry})`, system.order);
  replace(byId("warnings"), system.warnings.map((text) => html("li", {}, text)));
  byId("notes").open ||= system.warnings.length > 0;
  watchProperties().catch(complain);
  await replay(run?.record ?? kept() ?? { trace: [] }, "Undo the change to the file to get all of it back.", before ? view.path : []);
});

async function watchFile() {
  try {
    const { version, title, error } = await ask("version");
    byId("title").textContent = title;
    document.title = `${title} – eosym`;
    const text = error && `${error}\n\nBelow is the last version that could be read.`;
    if (text !== fileError) showError((fileError = text));
    if (version !== reading.version) await load(version);
  } catch (error) {
    complain(error);
  }
  setTimeout(watchFile, 500);
}

// Controls

const netPanel = new NetPanel({ pick, open, act });
const classPanels = new ClassPanels(visit, complain);

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

const controls = {
  start: () => go(() => 0),
  back: () => go(({ position }) => Math.max(0, position - 1)),
  forth: () => go(({ next }) => next),
  run: () => setRunning(!isRunning()),
  theme: switchTheme,
  earlier: () => replaceRun(() => replay(earlierRecord, "")),
  save: act(() => save(run.shown, `${byId("title").textContent.replace(/\.[^.]*$/, "")}-run.json`)),
  open: () => byId("file").click(),
};
for (const [id, action] of Object.entries(controls)) byId(id).addEventListener("click", action);

byId("file").addEventListener("change", ({ target }) => {
  const [file] = target.files;
  if (file) replaceRun(async () => replay(await read(file), "")).then(() => (target.value = ""));
});

const keys = {
  Home: controls.start,
  ArrowLeft: controls.back,
  ArrowRight: controls.forth,
  End: () => go(({ last }) => last),
  r: controls.run,
  t: controls.theme,
  "/": () => byId("find").select(),
  Escape: leave,
};
document.addEventListener("keydown", (event) => {
  if (event.target.matches("input, select")) return event.key === "Escape" && event.target.blur();
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const mode = /^[1-9]$/.test(event.key) && byId("events").querySelectorAll(".mode")[event.key - 1];
  const action = mode ? () => mode.click() : keys[event.key.length === 1 ? event.key.toLowerCase() : event.key];
  if (!action) return;
  event.preventDefault();
  action();
});

for (const name of ["pagehide", "visibilitychange"]) window.addEventListener(name, () => run && keep(run.record));

watchFile();
