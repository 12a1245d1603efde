// For the page of `doorway check`: a schedule that the reader follows or chooses, and what it shows.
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
 * @property {{name?: string, values: string[]}[]} locations only a register has a name
 * @property {Label[]} labels
 * @property {State[]} states
 * @property {Record<string, string[]>} sources the lines of each file
 */
/** @typedef {{tone: "plain" | "bad" | "good" | "caution", text: string}} Remark */

const PROGRESSES = 1, PERVERSE = 2, SPURIOUS = 4; // a move's flags
const LOOK_AHEAD = 8; // moves, for a thread's next line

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

  /**
   * What the thread will next do in the lock's source, if it runs on alone and is not inside.
   * @param {number} thread
   */
  nextOf(thread) {
    const {states, labels} = this.chart;
    if (this.failed && this.moves[this.position - 1]?.[0] === thread) return undefined;
    let number = this.numberAt(this.position - (this.failed ? 1 : 0));
    for (let tries = 0; tries < LOOK_AHEAD && number >= 0; tries++) {
      const move = states[number][2].find(each => each[0] === thread && !(each[3] & SPURIOUS));
      if (!move) break;
      const deed = labels[move[1]].deeds.find(({line, kind}) => line || kind === "enters" || kind === "leaves");
      if (deed) return deed.line ? deed : undefined;
      number = move[2];
    }
    return undefined;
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
  return {tone: "plain", text: chart.finding ? "Choose who moves next, and find the fault."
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
