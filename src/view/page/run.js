// The user's run. Every step here came from the engine.
//
// A run is kept, saved and replayed as a *record*: `trace` and `loop` as `check --json` has them, with a `title`
// and a `position`. So `loop` is the entry that follows the last one. A trace of `each` also has the key `each`,
// and its entries have `followed`.

export class Run {
  // `source` is the record that the steps were replayed from. It may have more than the system now allows, so it
  // stands for the run until the user fires something else. Undoing an edit then brings all of it back.
  constructor(initial, steps = [], { title = "Run", loop = null, position = 0, source = null } = {}) {
    Object.assign(this, { steps: [{ event: null, marking: initial }, ...steps], title, loop, source });
    this.position = Math.min(position, steps.length);
    // For each position, which net-token was open there and what had just fired in it.
    this.views = new Map();
  }

  get marking() {
    return this.steps[this.position].marking;
  }

  // Tells which token of `each` is followed at each position. It is null where that token does not exist.
  followToken(each, tokens) {
    this.each = each;
    this.steps.forEach((step, at) => (step.followed = tokens[at]));
  }

  // It is undefined at a step that the user has made.
  get followed() {
    return this.steps[this.position].followed;
  }

  get last() {
    return this.steps.length - 1;
  }

  // Where "forth" leads. At the end of a lasso, that is into its loop again.
  get next() {
    if (this.position < this.last) return this.position + 1;
    return this.loop !== null && this.steps[this.loop - 1]?.marking === this.marking ? this.loop : null;
  }

  // The steps as they are now.
  get shown() {
    const trace = this.steps.map(({ event, marking, lambda, rho, followed }) => ({ event, marking, lambda, rho, followed }));
    return { title: this.title, position: this.position, each: this.each, trace, ...(this.loop !== null && { loop: this.loop }) };
  }

  get record() {
    return this.source ?? this.shown;
  }

  moveTo(position) {
    if (this.source && position !== this.position) this.source = { ...this.source, position };
    this.position = position;
  }

  // Goes on by a step. One that leaves the run replaces all that came after, and then the old record is returned.
  take(step) {
    const known = this.steps[this.position + 1];
    if (known && ["event", "lambda", "marking"].every((key) => known[key] === step[key])) return this.moveTo(this.position + 1);
    const isCut = known || this.loop !== null || this.source?.trace.length > this.steps.length;
    const replaced = isCut ? this.record : undefined;
    for (let later = this.position + 1; later <= this.last; later += 1) this.views.delete(later);
    this.steps.length = this.position + 1;
    this.steps.push(step);
    Object.assign(this, { position: this.last, title: "Run", loop: null, source: null });
    return replaced;
  }
}

// Keeps a record for this tab, across a reload. Of a run that is too long for that, the events alone are kept.
export function keep(record) {
  const events = record.trace.map(({ event, marking, lambda, rho, followed }) => (event ? { event, lambda, rho, followed } : { event, marking, followed }));
  for (const trace of [events, events.map(({ event, marking }) => ({ event, marking }))]) {
    try {
      return sessionStorage.setItem(location.pathname, JSON.stringify({ ...record, trace }));
    } catch {
      continue;
    }
  }
}

export function kept() {
  try {
    return JSON.parse(sessionStorage.getItem(location.pathname));
  } catch {
    return null;
  }
}

export function save(record, name) {
  const href = URL.createObjectURL(new Blob([`${JSON.stringify(record, null, 2)}\n`], { type: "application/json" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// The record in a saved run, in a report of `check --json` or in a bare trace. Of several, it is the first.
export async function read(file) {
  const json = await file.text().then(JSON.parse).catch((error) => {
    throw new Error(`${file.name} is no JSON: ${error.message}`);
  });
  const candidates = [Array.isArray(json) ? { trace: json } : json, ...(Array.isArray(json?.results) ? json.results : [])];
  const found = candidates.find((each) => Array.isArray(each?.trace));
  if (!found?.trace.every((entry) => typeof (entry?.event ?? entry?.marking) === "string") || !found.trace.length) {
    throw new Error(`${file.name} holds no run: it needs a \`trace\`, as \`eosym check --json\` writes it.`);
  }
  const { trace, loop, each, title, property, position } = found;
  const isPosition = Number.isInteger(position) && position >= 0;
  return { trace, loop, each, title: String(title ?? property ?? file.name), position: isPosition ? position : 0 };
}
