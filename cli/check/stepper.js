// The page of `doorway check`: steps through a schedule, and lets the reader choose another.
//
// It knows nothing of memory models. The explorer has charted every state and move (see
// explorer/chart.c), and this only walks the chart.
"use strict";

/**
 * One line of a trace. `file` and `line` are empty and 0 outside the lock's own source.
 * @typedef {{thread: number, kind: string, text: string, file: string, line: number}} Deed
 */
/**
 * What a move does. Label 0 is what the threads do before any move. `aside` stands in for the
 * deeds of a move that is not the lock's own.
 * @typedef {{deeds: Deed[], aside: string, failure: string}} Label
 */
/**
 * Actors from `threads` up are the store buffers. `to` is -1 where the chart ends.
 * @typedef {[actor: number, label: number, to: number, flags: number]} Move
 */
/**
 * A value is a position in its location's `values`. State 0 is the first.
 * @typedef {[location: number, value: number]} Pending
 * @typedef {[memory: number[], pending: Pending[][], moves: Move[]]} State
 */
/**
 * @typedef {object} Chart
 * @property {string} model
 * @property {string} finding empty if the search found no fault
 * @property {number} threads
 * @property {number} mayHang whether the search let threads wait for ever
 * @property {number} nobodyStarves whether it held each thread to getting in
 * @property {number[]} path the failing schedule, as positions in each state's moves
 * @property {number} cycle where that starts to repeat; its length if it does not
 * @property {{name?: string, address: number, values: string[]}[]} locations only a register has a name
 * @property {Label[]} labels
 * @property {State[]} states
 * @property {Record<string, string[]>} sources the lines of each file
 */
/** @typedef {{tone: "plain" | "bad" | "good" | "caution", text: string}} Remark */

const PROGRESSES = 1, PERVERSE = 2, SPURIOUS = 4; // a move's flags
const PLAYING_MS = 900;

/** A schedule through a chart, and a position in it. */
class Walk {
  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
    /** @type {Move[]} */
    this.failing = [];
    for (const choice of chart.path)
      this.failing.push(chart.states[this.failing.at(-1)?.[2] ?? 0][2][choice]);
    this.moves = this.failing;
    this.position = 0;
    if (!chart.finding || location.hash === "#hunt") this.hunt();
  }

  get replaying() { return this.moves === this.failing; }
  get failed() { return this.labelAt(this.position).failure !== ""; }
  get state() { return this.chart.states[this.numberAt(this.position)]; }

  /** @param {number} position */
  numberAt(position) { return position > 0 ? this.moves[position - 1][2] : 0; }

  /**
   * Of the move that leads to a position.
   * @param {number} position
   */
  labelAt(position) { return this.chart.labels[position ? this.moves[position - 1][1] : 0]; }

  /** @param {number} position */
  goTo(position) { this.position = Math.max(0, Math.min(position, this.moves.length)); }

  replay() { this.moves = this.failing; this.position = 0; }
  hunt() { this.moves = []; this.position = 0; }

  /**
   * A move that leaves the schedule replaces the rest of it.
   * @param {Move} move
   */
  take(move) {
    if (move[2] < 0) return;
    if (move !== this.moves[this.position])
      this.moves = [...this.moves.slice(0, this.position), move];
    this.position++;
  }

  /**
   * All that the thread has done so far.
   * @param {number} thread
   */
  pastOf(thread) {
    return range(this.position + 1).flatMap(position => this.labelAt(position).deeds)
      .filter(deed => deed.thread === thread && deed.kind !== "lands");
  }

  /** @param {number} actor */
  movesOf(actor) { return this.state[2].filter(move => move[0] === actor); }

  /**
   * The actors that a fair schedule must let move.
   * @param {number} position
   */
  ableAt(position) {
    return this.chart.states[this.numberAt(position)][2]
      .filter(move => !(move[3] & SPURIOUS)).map(move => move[0]);
  }
}

/** @param {number} count */
function range(count) { return [...Array(count).keys()]; }

/** @param {number} count @param {string} noun */
function counted(count, noun) { return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`; }

/** @param {Chart} chart @param {number} actor */
function nameOf(chart, actor) {
  return actor < chart.threads ? `thread ${actor}` : `thread ${actor - chart.threads}'s buffer`;
}

/** @param {Walk} walk @param {string} fault @returns {Remark} */
function found(walk, fault) {
  const stop = /[.!?]$/.test(fault) ? "" : ".";
  if (walk.replaying) return {tone: "bad", text: `✗ ${fault[0].toUpperCase()}${fault.slice(1)}${stop}`};
  return {tone: "bad", text: `✗ You found it in ${counted(walk.position, "step")}: ${fault}${stop}`};
}

/** @param {Walk} walk @param {string} fault @returns {Remark} */
function hung(walk, fault) {
  return walk.chart.mayHang
    ? {tone: "caution", text: `This is ${fault}. The search was for another kind of fault.`}
    : found(walk, fault);
}

/**
 * What the steps from `start` on show, which have led back to the state there. As in
 * explorer/engine/cycles.c, a cycle is fair if each actor moves in it or at some time cannot.
 * @param {Walk} walk @param {number} start @returns {Remark}
 */
function judgeCycle(walk, start) {
  const {chart, position} = walk, cycle = walk.moves.slice(start, position);
  const back = start ? `Back in the state after step ${start}` : "Back in the first state";
  const owed = walk.ableAt(start).find(actor => cycle.every(
    (move, i) => move[0] !== actor && walk.ableAt(start + i).includes(actor)));
  if (owed !== undefined)
    return {tone: "plain", text: `${back}. That is no fault while ${nameOf(chart, owed)} gets no turn.`};
  if (cycle.some(move => move[3] & PERVERSE))
    return {tone: "plain", text: `${back}, but stale values and needless wake-ups cannot go on for ever.`};

  const again = "the schedule has come round, and can repeat for ever";
  const served = cycle.filter(move => move[3] & PROGRESSES).map(move => move[0]);
  if (served.length === 0) {
    const writes = cycle.some(move => chart.labels[move[1]].deeds.some(
      deed => deed.kind === "writes" || deed.kind === "buffers"));
    return hung(walk, `${writes ? "livelock" : "deadlock"}: ${again} with nobody getting in`);
  }
  const starved = range(chart.threads).find(
    thread => walk.movesOf(thread).length > 0 && !served.includes(thread));
  if (starved !== undefined && chart.nobodyStarves)
    return found(walk, `thread ${starved} starves: ${again}`);
  return {tone: "plain", text: `${back}.`};
}

/**
 * If the state is not new: a faulty cycle that ends here, or else the shortest.
 * @param {Walk} walk
 */
function judgeReturn(walk) {
  /** @type {Remark | undefined} */
  let latest;
  for (let start = walk.position - 1; start >= 0; start--) {
    if (walk.numberAt(start) !== walk.numberAt(walk.position)) continue;
    const remark = judgeCycle(walk, start);
    if (remark.tone !== "plain") return remark;
    latest ??= remark;
  }
  return latest;
}

/** @param {Walk} walk @returns {Remark} */
function remarkOn(walk) {
  const {chart, position} = walk, label = walk.labelAt(position);
  if (walk.replaying && position === walk.moves.length) {
    const repeats = chart.cycle < position ? `. The steps from ${chart.cycle + 1} on repeat for ever` : "";
    return found(walk, chart.finding + repeats);
  }
  if (label.failure) return found(walk, label.failure);
  if (walk.state[2].length === 0)
    return {tone: "good", text: "Every thread has finished, and nothing went wrong. Step back and try another order."};
  if (walk.ableAt(position).length === 0) return hung(walk, "deadlock: a thread sleeps, and nobody can wake it");
  if (walk.state[2].some(move => move[2] < 0))
    return {tone: "caution", text: `The page holds ${counted(chart.states.length, "state")}, and the greyed moves lead beyond them.`};
  const returned = walk.replaying ? undefined : judgeReturn(walk);
  if (returned) return returned;
  if (position > 0)
    return {tone: "plain", text: `Step ${position}, ${nameOf(chart, walk.moves[position - 1][0])}: ${inWords(label)}`};
  if (walk.replaying) return {tone: "plain", text: "Step forwards to watch it fail. You can take over at any step."};
  return {tone: "plain", text: chart.finding ? `Choose who moves next. Your aim: ${chart.finding}.`
                                             : "Choose who moves next, and see why it holds."};
}

/**
 * The next move round the failing cycle, if the walk is on it. A cycle may pass through a state
 * twice, so the place that agrees with most of the last steps wins.
 * @param {Walk} walk
 */
function nextInCycle(walk) {
  const cycle = walk.failing.slice(walk.chart.cycle), here = walk.numberAt(walk.position);
  let best, most = -1;
  for (const [i, move] of cycle.entries()) {
    if (cycle.at(i - 1)?.[2] !== here) continue;
    let agreed = 0;
    while (agreed < cycle.length && walk.moves[walk.position - 1 - agreed] === cycle.at(i - 1 - agreed)) agreed++;
    if (agreed > most) [best, most] = [move, agreed];
  }
  return best;
}

/**
 * The first move of a shortest way to a failure, or to where the failing schedule ends or repeats.
 * @param {Walk} walk
 */
function towardsFailure(walk) {
  const {chart, failing} = walk;
  const goals = new Set(failing.slice(Math.min(chart.cycle, failing.length - 1)).map(move => move[2]));
  /** @type {Map<number, Move | undefined>} */
  const firstMoves = new Map([[walk.numberAt(walk.position), undefined]]);
  for (const [number, first] of firstMoves)
    for (const move of chart.states[number][2]) {
      if (move[2] < 0 || firstMoves.has(move[2])) continue;
      if (goals.has(move[2]) || chart.labels[move[1]].failure) return first ?? move;
      firstMoves.set(move[2], first ?? move);
    }
  return undefined;
}

/** @param {Label} label */
function inWords({deeds, aside}) { return deeds.map(deed => deed.text).join("; ") || aside; }

/**
 * Strings become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string} className @param {(Node | string)[]} children
 */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/** @param {string} className @param {() => void} action @param {(Node | string)[]} children */
function button(className, action, ...children) {
  return Object.assign(make("button", className, ...children), {type: "button", onclick: action});
}

/**
 * Scrolls only the pane, never the page.
 * @param {HTMLElement} pane @param {Element | undefined} row
 */
function centre(pane, row) {
  if (row instanceof HTMLElement)
    pane.scrollTop = row.offsetTop - (pane.clientHeight - row.offsetHeight) / 2;
}

const TOKENS = new RegExp([
  /(\/\/.*|\/\*[^]*?\*\/)/, /"(?:\\.|[^"\\\n])*"/,
  /(#\s*\w+|\b(?:break|case|const|continue|do|else|for|goto|if|return|static|struct|switch|while)\b)/,
].map(part => part.source).join("|"), "g");

/**
 * A row for each line, with comments and keywords marked.
 * @param {string[]} lines
 */
function listing(lines) {
  const text = lines.join("\n"), rows = [make("li", "")];
  const add = (/** @type {string} */ piece, /** @type {string} */ className) =>
    piece.split("\n").forEach((part, i) => {
      if (i > 0) rows.push(make("li", ""));
      rows[rows.length - 1].append(className ? make("span", className, part) : part);
    });
  let done = 0;
  for (const {0: token, 1: comment, 2: keyword, index = 0} of text.matchAll(TOKENS)) {
    add(text.slice(done, index), "");
    add(token, comment ? "comment" : keyword ? "keyword" : "");
    done = index + token.length;
  }
  add(text.slice(done), "");
  return rows;
}

/** One thread: where it is in the source, what it can do next, and what only it can see. */
class ThreadPane {
  /** @param {Stepper} stepper @param {number} thread */
  constructor(stepper, thread) {
    this.stepper = stepper;
    this.thread = thread;
    this.file = "";
    this.status = make("span", "status");
    this.place = make("span", "place");
    this.source = make("ol", "source");
    this.source.tabIndex = -1;
    this.choices = make("div", "choices");
    this.pending = make("div", "pending");
    this.element = make("section", `thread t${thread}`,
                        make("h3", "", `thread ${thread}`, this.status, this.place),
                        this.source, this.choices, this.pending);
  }

  show() {
    const {walk} = this.stepper, past = walk.pastOf(this.thread), moves = walk.movesOf(this.thread);
    const inside = past.filter(deed => deed.kind === "enters" || deed.kind === "leaves").at(-1)?.kind === "enters";
    // No move leads on from a failure, so the state before says who had finished.
    const [, , open] = walk.chart.states[walk.numberAt(walk.position - (walk.failed ? 1 : 0))];
    this.status.textContent = inside ? "in the critical section"
      : !open.some(move => move[0] === this.thread) ? "finished"
      : walk.failed ? ""
      : !walk.ableAt(walk.position).includes(this.thread) ? "asleep"
      : past.at(-1)?.kind === "waits" ? "waiting" : "";
    this.element.classList.toggle("inside", inside);

    const next = moves.length ? walk.chart.labels[moves[0][1]].deeds[0] : undefined;
    this.showSource(next?.line ? next : undefined, past.filter(deed => deed.line).at(-1));
    this.choices.replaceChildren(...moves.map((move, i) => this.stepper.offer(move, i === 0)));
    this.showPending();
  }

  /** @param {Deed | undefined} next @param {Deed | undefined} last */
  showSource(next, last) {
    const {sources} = this.stepper.walk.chart, shown = next ?? last;
    const file = shown?.file ?? Object.keys(sources)[0] ?? "";
    if (file !== this.file) this.source.replaceChildren(...listing(sources[file] ?? []));
    this.file = file;
    this.place.textContent = shown ? `${next ? "at" : "after"} ${file}:${shown.line}` : "";
    for (const row of this.source.querySelectorAll(".next, .last")) row.className = "";
    if (last?.file === file) this.source.children[last.line - 1]?.classList.add("last");
    if (next) this.source.children[next.line - 1]?.classList.add("next");
    if (shown) centre(this.source, this.source.children[shown.line - 1]);
  }

  showPending() {
    const {walk} = this.stepper, {model, locations, threads} = walk.chart;
    if (model === "sc") return;
    const entries = walk.state[1][this.thread].flatMap(([location, value]) => {
      const {name, values} = locations[location];
      if (name) return [make("code", "entry", `${name} = ${values[value]}`)];
      return model === "x86" ? [make("code", "entry other", "other data")] : [];
    });
    this.pending.replaceChildren(
      make("span", "caption", model === "x86" ? "store buffer" : "may still read"),
      ...(entries.length ? entries : [make("span", "faint", model === "x86" ? "empty" : "nothing stale")]),
      ...walk.movesOf(threads + this.thread).map(move => this.stepper.offer(move, true)));
  }
}

/** The controls, the threads, the registers and the schedule of one chart. */
class Stepper {
  /** @param {Chart} chart @param {HTMLElement} element */
  constructor(chart, element) {
    const walk = this.walk = new Walk(chart);
    this.element = element;
    /** @type {Move | undefined} */
    this.hinted = undefined;
    /** @type {Move[] | undefined} */
    this.listed = undefined;
    this.timer = 0;
    /** @type {Map<string, HTMLButtonElement>} */
    this.byKey = new Map();

    this.modes = [this.control("mode", "r", "Failing schedule", () => walk.replay()),
                  this.control("mode", "y", "Hunt for it", () => walk.hunt())];
    this.backwards = [this.control("first", "Home", "⇤", () => walk.goTo(0), "First step"),
                      this.control("back", "ArrowLeft", "←", () => walk.goTo(walk.position - 1), "Step back")];
    this.forwards = [this.control("forward", "ArrowRight", "→", () => walk.goTo(walk.position + 1), "Step forwards"),
                     this.control("end", "End", "⇥", () => walk.goTo(Infinity), "Last step")];
    this.play = button("play", () => this.togglePlaying());
    this.hint = button("hint", () => this.giveHint(), "Hint");
    this.byKey.set("p", this.play).set("h", this.hint);
    this.slider = Object.assign(make("input", ""), {type: "range", min: "0", ariaLabel: "Step"});
    this.slider.oninput = () => this.act(() => walk.goTo(this.slider.valueAsNumber));
    this.counter = make("span", "counter");
    this.remark = make("p", "remark");
    this.remark.setAttribute("role", "status");
    this.panes = range(chart.threads).map(thread => new ThreadPane(this, thread));
    this.registers = make("div", "registers");
    this.log = make("ol", "log");
    this.log.style.setProperty("--threads", `${chart.threads}`);

    const modes = chart.finding ? [make("div", "group", ...this.modes), this.hint] : [];
    element.replaceChildren(
      make("div", "controls",
           make("div", "group", ...this.backwards, this.play, ...this.forwards),
           this.slider, this.counter, ...modes, this.remark),
      make("div", "threads", ...this.panes.map(pane => pane.element)),
      this.registers, this.log,
      make("p", "keys faint", "Keys: ← → Home End to step, P to play, a thread's number to move it" +
           (chart.finding ? ", Y to hunt, H for a hint, R to replay" : "") +
           ". ▶ marks a thread's next line, and ✓ its last."));
    this.show();
  }

  /**
   * @param {string} className @param {string} key @param {string} text @param {() => void} change
   * @param {string} [title]
   */
  control(className, key, text, change, title) {
    const control = button(className, () => this.act(change), text);
    if (title) control.title = control.ariaLabel = title;
    this.byKey.set(key, control);
    return control;
  }

  /**
   * A button that makes the move. An actor's first has a key.
   * @param {Move} move @param {boolean} keyed
   */
  offer(move, keyed) {
    const {walk} = this, {threads, labels} = walk.chart, lands = move[0] >= threads;
    const key = lands ? String.fromCharCode("a".charCodeAt(0) + move[0] - threads) : `${move[0]}`;
    const choice = button("move", () => this.act(() => walk.take(move)),
                          ...(keyed ? [make("kbd", "", key.toUpperCase())] : []),
                          lands ? "oldest to memory" : inWords(labels[move[1]]));
    choice.classList.toggle("planned", move === walk.moves[walk.position]);
    choice.classList.toggle("hinted", move === this.hinted);
    choice.disabled = move[2] < 0;
    choice.dataset.actor = `${move[0]}`;
    if (keyed) this.byKey.set(key, choice);
    return choice;
  }

  /**
   * Returns whether the key means something here.
   * @param {string} key
   */
  press(key) {
    const control = this.byKey.get(key.length === 1 ? key.toLowerCase() : key);
    if (control?.isConnected) control.click();
    return Boolean(control?.isConnected);
  }

  /** @param {() => void} change */
  act(change) {
    this.stopPlaying();
    this.hinted = undefined;
    change();
    this.show();
  }

  stopPlaying() {
    clearInterval(this.timer);
    this.timer = 0;
  }

  togglePlaying() {
    const {walk} = this, playing = this.timer !== 0;
    this.act(() => {
      if (playing) return;
      walk.goTo(walk.position < walk.moves.length ? walk.position + 1 : 0);
      this.timer = setInterval(() => {
        walk.goTo(walk.position + 1);
        if (walk.position === walk.moves.length) this.stopPlaying();
        this.show();
      }, PLAYING_MS);
    });
  }

  giveHint() {
    this.act(() => this.hinted = nextInCycle(this.walk) ?? towardsFailure(this.walk));
    this.say(this.hinted ? {tone: "plain", text: `Hint: let ${nameOf(this.walk.chart, this.hinted[0])} make the marked move.`}
                         : {tone: "caution", text: "The page knows no way to the fault from here. Step back."});
  }

  /** @param {Remark} remark */
  say({tone, text}) {
    this.remark.className = `remark ${tone}`;
    this.remark.textContent = text;
  }

  show() {
    const {walk} = this, {position, moves} = walk, remark = remarkOn(walk);
    const focused = document.activeElement instanceof HTMLElement && document.activeElement.dataset.actor;
    this.modes.forEach((mode, i) => mode.ariaPressed = `${walk.replaying === (i === 0)}`);
    // Not `disabled`, which would drop the keyboard's focus.
    for (const control of this.backwards) control.ariaDisabled = `${position === 0}`;
    for (const control of this.forwards) control.ariaDisabled = `${position === moves.length}`;
    this.play.textContent = this.timer ? "Pause" : "Play";
    this.play.disabled = moves.length === 0;
    this.hint.disabled = remark.tone === "bad";
    this.slider.max = `${moves.length}`;
    this.slider.value = `${position}`;
    this.counter.textContent = `${position} of ${moves.length}`;
    this.say(remark);
    for (const pane of this.panes) pane.show();
    this.showRegisters();
    this.showLog();
    const successor = focused && this.element.querySelector(`[data-actor="${focused}"]`);
    if (successor instanceof HTMLElement) successor.focus({preventScroll: true});
  }

  showRegisters() {
    const {walk} = this, {locations, states} = walk.chart, [now] = walk.state;
    const [before] = states[walk.numberAt(Math.max(walk.position - 1, 0))];
    const registers = [...locations.entries()].filter(([, {name}]) => name)
      .sort(([, one], [, other]) => one.address - other.address);
    this.registers.replaceChildren(make("span", "caption", "memory"), ...registers.map(
      ([i, {name = "", values}]) => make("div", now[i] === before[i] ? "register" : "register changed",
                                         make("code", "name", name), make("code", "value", values[now[i]]))));
  }

  showLog() {
    const {walk, log} = this;
    if (this.listed !== walk.moves) {
      log.replaceChildren();
      for (const position of range(walk.moves.length + 1)) log.append(this.rowOf(position));
    }
    this.listed = walk.moves;
    log.querySelector(".current")?.classList.remove("current");
    log.children[walk.position].classList.add("current");
    centre(log, log.children[walk.position]);
  }

  /** @param {number} position */
  rowOf(position) {
    const {walk} = this, {chart} = walk, {deeds, aside} = walk.labelAt(position);
    const actor = position ? walk.moves[position - 1][0] : 0;
    const silent = {thread: actor % chart.threads, kind: "waits", text: position ? aside : "start", file: "", line: 0};
    const row = make("li", walk.replaying && position === chart.cycle + 1 ? "cycle" : "");
    row.onclick = () => this.act(() => walk.goTo(position));
    (deeds.length ? deeds : [silent]).forEach(({thread, kind, text, file, line}, i) => {
      const deed = make("span", `deed ${kind} ${position || deeds.length ? `t${thread}` : ""}`, text);
      deed.style.setProperty("--lane", `${thread}`);
      row.append(make("div", "", make("span", "number", i ? "" : `${position}`),
                      make("span", "place", line ? `${file}:${line}` : ""), deed));
    });
    return row;
  }
}

/** Each section holds a heading, a trace as plain text and, in most cases, a chart. */
function start() {
  const sections = [...document.querySelectorAll("section.fault")].filter(
    /** @returns {section is HTMLElement} */ section => section instanceof HTMLElement);
  /** @type {(Stepper | undefined)[]} */
  const steppers = [];
  let chosen = 0;

  const tabs = sections.map((section, i) => button("tab", () => choose(i), section.querySelector("h2")?.textContent ?? ""));
  /** @param {number} i */
  function choose(i) {
    steppers[chosen]?.act(() => {});
    chosen = i;
    sections.forEach((section, k) => { section.hidden = k !== i; tabs[k].ariaPressed = `${k === i}`; });
    const chart = sections[i].querySelector("script")?.textContent, stage = sections[i].querySelector("div");
    if (chart && stage) steppers[i] ??= new Stepper(JSON.parse(chart), stage);
    steppers[i]?.show();
  }
  if (sections.length > 1) sections[0].before(make("nav", "tabs", ...tabs));
  if (sections.length > 0) choose(0);

  addEventListener("keydown", event => {
    if (!event.altKey && !event.ctrlKey && !event.metaKey && steppers[chosen]?.press(event.key))
      event.preventDefault();
  });
}

start();
