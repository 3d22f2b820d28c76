// Reads what memtest --html has put into the page, or else takes an example, and joins the modes.
// docs/architecture.md describes those lines.
"use strict";

/** @type {Exercise} */
const EXAMPLE = {
  setting: {
    title: "The buddy system",
    memory: KILO * KILO,
    smallest: 1,
    header: 0,
    tie: "lowest",
    unit: "bytes",
    factor: KILO,
  },
  moves: [
    { op: "request", name: "A", size: 100 * KILO },
    { op: "request", name: "B", size: 200 * KILO },
    { op: "request", name: "C", size: 40 * KILO },
    { op: "request", name: "D", size: 150 * KILO },
    { op: "release", name: "B", request: 1 },
    { op: "request", name: "E", size: 400 * KILO },
    { op: "release", name: "A", request: 0 },
    { op: "release", name: "C", request: 2 },
  ],
};

/** What is wrong with a new live block, if it lies outside the memory or overlaps another.
 * @param {Block} block @param {Iterable<Block>} others @param {Setting} setting */
function harmOf(block, others, setting) {
  if (!holds({ offset: 0, size: setting.memory }, block)) {
    return { harms: [block], remark: "That is outside the arena." };
  }
  const other = [...others].find(
    (each) => each !== block && each.state === "live" && overlaps(each, block),
  );
  return (
    other && {
      harms: [block, other],
      remark: `That overlaps ${other.name}, which is still in use.`,
    }
  );
}

/** Builds a run from a real allocator's recorded lines. It stops at the first faulty block.
 * @param {Setting} setting @param {(Step & {end?: string})[]} lines @returns {Run} */
function recordedRun(setting, lines) {
  /** @type {Map<string, Block>} */
  const blocks = new Map();
  /** @type {Step[]} */
  const steps = [];
  for (const line of lines.filter((each) => each.end === undefined)) {
    const gone = line.gone.flatMap((block) => blocks.get(JSON.stringify(block)) ?? []);
    for (const block of gone) blocks.delete(JSON.stringify(block));
    for (const block of line.come) blocks.set(JSON.stringify(block), block);
    const served = line.come.find((block) => block.state === "live");
    const harm = line.harms === undefined && served && harmOf(served, blocks.values(), setting);
    steps.push({ ...line, gone, ...harm });
    if (harm) {
      return { setting, steps };
    }
  }
  const last = steps[steps.length - 1];
  last.remark ??=
    lines[lines.length - 1].end ?? "The run broke off in the next call; the terminal says why.";
  return { setting, steps };
}

/** @param {Player} player @param {Exercise} exercise */
function offerModes(player, exercise) {
  const play = new Play(player, exercise);
  /** A quiz shows no answers until it has been done. @param {boolean} isLocked */
  const lock = (isLocked) => {
    byId("modes").hidden = isLocked;
  };
  const practiceFor = () => new Practice(player, workExercise(play.exercise), () => lock(false));
  let [practised, practice] = [exercise, practiceFor()];
  const modes = {
    watch: () => {
      player.actionFor = () => undefined;
      player.load(workExercise(play.exercise), 0);
    },
    play: () => play.open(),
    practise: () => {
      if (practised !== play.exercise) {
        [practised, practice] = [play.exercise, practiceFor()];
      }
      practice.open();
    },
  };
  for (const [name, open] of Object.entries(modes)) {
    byId(`to-${name}`).onclick = () => {
      for (const other of Object.keys(modes)) {
        byId(`to-${other}`).setAttribute("aria-pressed", String(other === name));
      }
      byId("play").hidden = byId("text-part").hidden = name !== "play";
      byId("practise").hidden = name !== "practise";
      open();
    };
  }
  lock(Boolean(exercise.setting.isQuiz));
  byId(exercise.setting.isQuiz ? "to-practise" : "to-watch").click();
}

document.addEventListener("DOMContentLoaded", () => {
  // A line that a crash has cut short has no newline.
  const lines = (document.getElementById("run")?.textContent ?? "").split("\n").slice(0, -1);
  const [given, ...rest] = lines.filter(Boolean).map((line) => JSON.parse(line));
  /** @type {Setting & {report?: string}} */
  const setting = given ?? EXAMPLE.setting;
  const player = new Player();
  document.title = byId("title").textContent = setting.title;
  if (setting.tie !== undefined) {
    offerModes(player, given ? { setting, moves: rest } : EXAMPLE);
    return;
  }
  const run = recordedRun(setting, rest);
  const last = run.steps.length - 1;
  byId("modes").hidden = true;
  Object.assign(byId("report"), { textContent: setting.report, hidden: !setting.report });
  player.load(run, run.steps[last].harms ? last : 0);
});
