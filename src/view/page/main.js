// Keeps the page in step with the run and with the file.

import { Canvas } from "./canvas.js";
import { byId, html, replace, shortened } from "./dom.js";
import { drawGraph } from "./graph.js";
import { listEvents, listProperties, listReasons, listRun } from "./lists.js";
import { drawNet, listNet } from "./net.js";
import { Run, follow } from "./run.js";

const FIRST_SIZE = 12;
const netCanvas = new Canvas(byId("net"), byId("net-zoom"));
const graphCanvas = new Canvas(byId("graph"), byId("graph-zoom"));

// What is known of one reading of the file. A new reading replaces all of it.
let model = { version: null };
let fileError = null;
let isRunning = false;

// The answer belongs to a reading that is gone, so whoever waited for it has nothing left to do.
class Stale extends Error {}

async function ask(question, about = {}) {
  const { version } = model;
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify({ version, ...about }) };
  const answer = await fetch(`ask/${question}`, request).then((own) => own.json()).catch(() => ({ failure: "eosym has ended. Start it again, and open the address that it prints." }));
  if (answer.stale || version !== model.version) throw new Stale();
  if (answer.failure) throw new Error(answer.failure);
  return answer;
}

function showError(text) {
  Object.assign(byId("error"), { textContent: text ?? "", hidden: !text });
}

function complain(error) {
  if (error instanceof Stale) return;
  setRunning(false);
  showError(error.message);
}

// Actions wait for one another, so that each starts from what the one before has left.
let queue = Promise.resolve();
let waiting = 0;
const act = (action) => (...args) => {
  document.body.setAttribute("aria-busy", ++waiting > 0);
  queue = queue.then(() => action(...args)).catch(complain).finally(() => document.body.setAttribute("aria-busy", --waiting > 0));
  return queue;
};

// The enabled events, with only those modes that take the net-token that is open.
function eventsInSight() {
  const [outer] = model.path;
  const takesIt = (mode) => mode.taken.some(([place, text]) => place === outer.place && text === outer.text);
  return model.state.events.map((event) => (outer ? { ...event, modes: event.modes.filter(takesIt) } : event)).filter((event) => event.modes.length);
}

async function showNet() {
  const { path, state, system, unfolded } = model;
  const number = path.at(-1)?.net ?? 0;
  const net = (model.nets[number] ??= await ask("net", { net: number }));
  const enabled = new Set(eventsInSight().flatMap((event) => event.transitions));
  const view = { names: system.nets, enabled, unfolded, pick, open: (token) => open([...path, token]), unfold: act((id) => unfolded.add(id) && showNet()) };
  const tokens = path.at(-1)?.tokens ?? state.tokens;
  byId("net").toggleAttribute("hidden", !net.drawn);
  byId("listing").hidden = net.drawn;
  replace(netCanvas.content, net.drawn && drawNet(net, tokens, view));
  replace(byId("listing"), !net.drawn && listNet(net, tokens, view));
  const names = ["System net", ...path.map((token) => `${system.nets[token.net]} on ${token.name}`)];
  const crumb = (name, at) => [at > 0 && "›", html("button", { "data-key": at, "aria-current": at === path.length, onclick: () => open(path.slice(0, at)) }, shortened(name, 40))];
  replace(byId("path"), names.map(crumb));
  if (model.drawnNet !== number) netCanvas.fit();
  model.drawnNet = number;
}

async function showGraph(isNew) {
  const { least, marking } = model.state;
  if (isNew || !model.graph?.whole || !model.graph.nodes.some((node) => node.marking === least)) {
    isNew ||= !model.graph?.whole;
    model.graph = await ask("graph", { marking, size: model.size });
  }
  const { whole, nodes, edges, can_grow } = model.graph;
  replace(graphCanvas.content, drawGraph(model.graph, least, visit));
  byId("extent").textContent = whole ? `all ${nodes.length}, with ${edges.length} edges` : `${nodes.length} from the current one on; dashed ones lead to more`;
  byId("grow").hidden = !can_grow;
  if (isNew) graphCanvas.fit(0.75);
  graphCanvas.reveal(graphCanvas.content.querySelector(".class.current"), whole ? 0.2 : 0.05, 110);
}

async function show() {
  const { run, state: before } = model;
  const state = await ask("state", { marking: run.marking });
  Object.assign(model, { state, path: follow(model.path, before?.tokens ?? [], state.tokens) });
  showError(fileError);
  byId("why").hidden = true;
  byId("marking").textContent = state.marking;
  byId("least").textContent = state.least;
  const turns = state.turns.map(([from, to]) => `${from} turns into ${to} by a symmetry of its own net`);
  byId("permutation").textContent = [state.permutation, ...turns].filter(Boolean).join(", and ") || "None: the marking is least.";
  byId("position").textContent = `step ${run.position} of ${run.steps.length - 1}`;
  for (const id of ["start", "back"]) byId(id).setAttribute("aria-disabled", run.position === 0);
  byId("forth").setAttribute("aria-disabled", run.next === null);
  byId("history-title").textContent = run.title;
  replace(byId("events"), listEvents(state.events, state.whole, fire));
  replace(byId("history"), listRun(run, (at) => go(() => at)));
  byId("history").querySelector('[aria-current="true"]').scrollIntoView({ block: "nearest", container: "nearest" });
  await showNet();
  await showGraph(false);
}

function take(step) {
  model.run.take(step);
  return show();
}

// A second click may come while the first is on its way. It then names a mode of a marking that is past.
const fire = act((mode) => model.state.events.some((event) => event.modes.includes(mode)) && take(mode));

// `where` gives a position of the run, or null.
const go = act((where) => {
  model.run.position = where(model.run) ?? model.run.position;
  return show();
});

const open = act((path) => {
  model.path = follow(path, [], model.state.tokens);
  byId("why").hidden = true;
  return showNet();
});

// A transition with one mode fires. One with several offers them, and one with none tells why.
const pick = act(async (transition) => {
  const events = eventsInSight().filter((event) => event.transitions.includes(transition));
  const modes = events.flatMap((event) => event.modes);
  if (modes.length === 1) return take(modes[0]);
  if (modes.length) {
    const all = html("button", { "data-key": "all", onclick: () => go(() => null) }, "Show all events");
    replace(byId("events"), listEvents(events.map((event) => (model.path.length ? { ...event, count: event.modes.length } : event)), true, fire), all);
    byId("why").hidden = true;
    return byId("events").querySelector("button").focus();
  }
  replace(byId("why"), listReasons(await ask("why", { marking: model.state.marking, transition })));
  byId("why").hidden = false;
});

// A class that no single firing leads to is jumped to. Its least marking need not be reachable.
const visit = act(async (least) => {
  const { step } = await ask("toward", { marking: model.state.marking, class: least });
  if (step || least !== model.state.least) await take(step ?? { event: "jump to a least marking", marking: least });
});

const showTrace = act((answer, title) => {
  setRunning(false);
  model.run = new Run(model.system.initial, answer.steps, title, answer.loop);
  byId("forth").focus();
  return show();
});

const anyOf = (list) => list[Math.floor(Math.random() * list.length)];
let timer;

function setRunning(wanted) {
  isRunning = wanted;
  byId("run").textContent = wanted ? "Stop" : "Run";
  byId("run").setAttribute("aria-pressed", wanted);
  clearTimeout(timer);
  if (wanted) runOn();
}

const runOn = act(async () => {
  if (!isRunning || !model.state.events.length) return setRunning(false);
  timer = setTimeout(runOn, 600);
  await take(anyOf(anyOf(model.state.events).modes));
});

async function decideProperties() {
  const [{ properties }, answers] = [model.system, []];
  const list = () => replace(byId("properties"), listProperties(properties, answers, showTrace));
  for (const property of properties.keys()) {
    list();
    answers.push(await ask("check", { property }).catch((error) => {
      if (error instanceof Stale) throw error;
      return { verdict: "unknown", details: ["", error.message] };
    }));
  }
  list();
}

// The run stays as far as the changed system allows it.
const load = act(async (version) => {
  const markings = model.run?.steps.slice(0, model.run.position + 1).map((step) => step.marking) ?? [];
  model = { version, nets: [], path: [], unfolded: new Set(), size: FIRST_SIZE };
  const system = (model.system = await ask("system"));
  model.run = new Run(system.initial, (await ask("replay", { markings })).steps);
  model.run.position = model.run.steps.length - 1;
  byId("group").textContent = system.group;
  replace(byId("warnings"), system.warnings.map((text) => html("li", {}, text)));
  byId("notes").open ||= system.warnings.length > 0;
  await show().finally(() => decideProperties().catch(complain));
});

async function watch() {
  try {
    const { version, title, error } = await ask("version");
    document.title = `${(byId("title").textContent = title)} – eosym`;
    const text = error && `${error}\n\nBelow is the last version that could be read.`;
    if (text !== fileError) showError((fileError = text));
    if (version !== model.version) await load(version);
  } catch (error) {
    complain(error);
  }
  setTimeout(watch, 500);
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

const controls = {
  start: () => go(() => 0),
  back: () => go((run) => Math.max(0, run.position - 1)),
  forth: () => go((run) => run.next),
  run: () => setRunning(!isRunning),
  theme: switchTheme,
  grow: act(() => {
    model.size *= 2;
    return showGraph(true);
  }),
};
for (const [id, action] of Object.entries(controls)) byId(id).addEventListener("click", action);

const keys = {
  Home: controls.start,
  ArrowLeft: controls.back,
  ArrowRight: controls.forth,
  End: () => go((run) => run.steps.length - 1),
  r: controls.run,
  t: controls.theme,
  Escape: () => open(model.path.slice(0, -1)),
};
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const mode = /^[1-9]$/.test(event.key) && byId("events").querySelectorAll(".mode")[event.key - 1];
  const action = mode ? () => mode.click() : keys[event.key.length === 1 ? event.key.toLowerCase() : event.key];
  if (!action) return;
  event.preventDefault();
  action();
});
window.addEventListener("resize", () => netCanvas.fit());

watch();
