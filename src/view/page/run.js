// The markings that have been visited, and the net-token that is open. Every step here came from the engine.

export class Run {
  constructor(initial, steps = [], title = "Run", loop = null) {
    Object.assign(this, { steps: [{ event: "start", marking: initial }, ...steps], position: 0, title, loop });
  }

  get marking() {
    return this.steps[this.position].marking;
  }

  // Where "forth" leads. At the end of a lasso, that is into its loop again.
  get next() {
    const next = this.position + 1 < this.steps.length ? this.position + 1 : (this.loop ?? this.position) + 1;
    return next < this.steps.length ? next : null;
  }

  // A step that leaves the run replaces all that came after.
  take(step) {
    const known = this.steps[this.position + 1];
    this.position += 1;
    if (known?.event === step.event && known.marking === step.marking) return;
    Object.assign(this, { steps: [...this.steps.slice(0, this.position), step], title: "Run", loop: null });
  }
}

// The engine's net-tokens have no identity. So the one that stays open after a step is the one that looks most
// like it: unchanged, or else new and on the same place, or else new and alike, or else new and of the same net.
export function follow(path, before, after) {
  const [token, ...deeper] = path;
  if (!token) return [];
  const count = (tokens, own) => tokens.find((other) => other.place === own.place && other.text === own.text)?.count ?? 0;
  const kin = after.filter((own) => own.net === token.net);
  const fresh = kin.filter((own) => count(before, own) < own.count);
  const same = kin.find((own) => own.place === token.place && own.text === token.text);
  const next = same ?? fresh.find((own) => own.place === token.place) ?? fresh.find((own) => own.text === token.text) ?? fresh[0];
  return next ? [next, ...follow(deeper, token.tokens, next.tokens)] : [];
}
