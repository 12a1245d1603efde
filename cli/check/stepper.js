// The page of `doorway check`: shows a walk through the states, and takes clicks and keys.
/// <reference path="walk.js" />
"use strict";

const PLAYING_MS = 900;
const BUFFER_KEYS = "abcdefgi"; // H is for a hint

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

// Comments, arrows (within which no line may break), strings and keywords.
const TOKENS = new RegExp([
  /(\/\/.*|\/\*[^]*?\*\/)/, /(->)/, /"(?:\\.|[^"\\\n])*"/,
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
  for (const {0: token, 1: comment, 2: arrow, 3: keyword, index = 0} of text.matchAll(TOKENS)) {
    add(text.slice(done, index), "");
    add(token, comment ? "comment" : arrow ? "arrow" : keyword ? "keyword" : "");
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
    this.status.textContent = inside ? "inside"
      : !open.some(move => move[0] === this.thread) ? "finished"
      : walk.failed ? ""
      : !walk.ableAt(walk.position).includes(this.thread) ? "asleep"
      : past.at(-1)?.kind === "waits" ? "waiting" : "";
    this.element.classList.toggle("inside", inside);

    this.showSource(walk.nextOf(this.thread), past.filter(deed => deed.line).at(-1));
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
    const key = lands ? BUFFER_KEYS[move[0] - threads] : `${move[0]}`;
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
      .sort(([, one], [, other]) => (one.name ?? "").localeCompare(other.name ?? "", "en", {numeric: true}));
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
