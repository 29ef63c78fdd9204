// The panel with the open net: which net that is, how it is folded, and which nodes the user looks for.

import { Canvas } from "./canvas.js";
import { byId, html, replace, shortened } from "./dom.js";
import { drawNet, findNodes, listNet } from "./net.js";
import { ask } from "./server.js";

export class NetPanel {
  // `actions` has `pick(transition, event)`, `open(path)`, and `act`, which queues a function among the other actions.
  constructor(actions) {
    Object.assign(this, { actions, canvas: new Canvas(byId("net"), byId("net-zoom")), foldings: new Map() });
    const fold = actions.act((name, position) => {
      this.foldings.set(this.netName, { name, position });
      this.pictures.delete(this.netName);
      return this.show(this.state, this.view);
    });
    byId("folding").addEventListener("change", ({ target }) => fold(target.value, target.selectedIndex));
    byId("find").addEventListener("input", () => this.find());
    window.addEventListener("resize", () => this.canvas.fit());
  }

  // Starts on a new reading of the file. The choices of folding stay.
  reset(netNames) {
    Object.assign(this, { netNames, pictures: new Map(), listsAll: new Set() });
  }

  async picture(net) {
    const chosen = this.foldings.get(this.netNames[net]);
    const picture = await ask("net", { net, folding: chosen?.position });
    // After an edit, the position may be that of another choice.
    return !chosen || picture.foldings[picture.folding] === chosen.name ? picture : ask("net", { net, folding: picture.foldings.indexOf(chosen.name) });
  }

  // `view` has the positions of the open net-token, and the transitions that have just fired in it.
  async show(state, view) {
    const number = state.path.at(-1)?.net ?? 0;
    const netName = this.netNames[number];
    if (!this.pictures.has(netName)) this.pictures.set(netName, await this.picture(number));
    const net = this.pictures.get(netName);
    const shape = (picture) => JSON.stringify(picture?.places.map((place) => place.circle));
    const isNew = net !== this.net;
    const hasMoved = isNew && shape(net) !== shape(this.net);
    Object.assign(this, { state, view, net, netName });
    const names = ["System net", ...state.path.map((token) => `${this.netNames[token.net]} on ${token.place}`)];
    const crumb = (name, at) => [
      at > 0 && "›",
      html("button", { "data-key": at, "aria-current": at === view.path.length, onclick: () => this.actions.open(view.path.slice(0, at)) }, shortened(name, 40)),
    ];
    replace(byId("path"), names.map(crumb));
    if (isNew) this.showControls();
    this.draw();
    if (hasMoved) this.canvas.fit();
  }

  // Whether a transition is one of the net that is shown. A click may come from the net before.
  holds(id) {
    return this.net.transitions.some((transition) => transition.members.includes(id));
  }

  showControls() {
    const { drawn, foldings, folding, places, ranges } = this.net;
    const select = byId("folding");
    // While the user goes through the choices, the list must stay as it is.
    if (select !== document.activeElement || select.textContent !== foldings.join("")) {
      replace(select, foldings.map((name) => html("option", {}, name)));
      Object.assign(select, { selectedIndex: folding, hidden: foldings.length < 2 });
    }
    byId("net").toggleAttribute("hidden", !drawn);
    byId("listing").hidden = drawn;
    byId("token-legend").hidden = !places.some((place) => place.type);
    byId("orbit-legend").hidden = !drawn || places.every((place) => place.orbit === null);
    byId("ranges").textContent = ranges.join(", ");
  }

  draw() {
    const { net, state, view, netNames, listsAll } = this;
    const found = findNodes(net, byId("find").value);
    byId("find").ariaInvalid = byId("find").value !== "" && found.size === 0;
    byId("followed-legend").hidden = !state.tokens.some((token) => token.followed);
    const marks = {
      netNames,
      listsAll,
      found,
      enabled: new Set(state.enabled),
      fired: new Set(view.fired),
      pick: this.actions.pick,
      open: (token) => this.actions.open([...view.path, state.tokens.indexOf(token)], state),
      listAll: (place) => listsAll.add(place) && this.draw(),
    };
    replace(this.canvas.content, net.drawn && drawNet(net, state.tokens, marks));
    replace(byId("listing"), !net.drawn && listNet(net, state.tokens, marks));
  }

  find() {
    if (!this.net) return;
    this.draw();
    const first = this.canvas.content.querySelector(".found");
    if (first) this.canvas.approach(first);
  }
}
