// Practise mode: the student predicts each step's block, and a wrong answer is explained.
"use strict";

/** Explains why a guess at a request's block is wrong. An undefined guess means "refused".
 * @param {Extent | undefined} guess @param {Step} step @param {Block[]} before @param {Setting} setting */
function whyNotServedSo(guess, step, before, setting) {
  const size = blockSizeFor(setting, step.size);
  const [whole] = fitting(before, size, setting);
  const needs = `${sizeText(step.size, setting)}${setting.header ? " with its header" : ""} needs a block of ${sizeText(size, setting)}`;
  if (whole === undefined) {
    return `${needs}, and no free block is that large.`;
  }
  if (guess === undefined) {
    return `${needs}, and ${extentText(whole, setting)} is free.`;
  }
  if (guess.size !== powerAbove(guess.size)) {
    return `A block's size is a power of two, so ${needs}.`;
  }
  if (guess.size !== size) {
    const isUnderLeast = guess.size >= step.size + setting.header && guess.size < size;
    return isUnderLeast
      ? `No block is smaller than ${sizeText(setting.smallest, setting)}.`
      : `That is ${guess.size < size ? "too small" : "more than is needed"}: ${needs}.`;
  }
  if (!holds({ offset: 0, size: setting.memory }, guess)) {
    return "That lies outside the memory.";
  }
  if (guess.offset % size !== 0) {
    return `A block of ${sizeText(size, setting)} starts at an offset that is a multiple of its size.`;
  }
  const owner = before.find((block) => block.state === "live" && overlaps(block, guess));
  const source = before.find((block) => holds(block, guess));
  if (owner !== undefined || source === undefined) {
    return `${owner?.name} is there.`;
  }
  if (source === whole) {
    return "When a block is split, the lower half is taken.";
  }
  const rule = setting.tie === "newest" ? "the one that was freed last" : "the lowest";
  return source.size > whole.size
    ? `That would split ${extentText(source, setting)}, but a smaller free block fits.`
    : `Of several free blocks of one size, ${rule} is taken.`;
}

/** Why a release does not leave this free block.
 * @param {Extent} guess @param {Step} step @param {Block[]} after @param {Setting} setting */
function whyNotLeftSo(guess, step, after, setting) {
  const [merged] = step.come;
  const [freed] = step.gone;
  if (!holds(guess, freed)) {
    return `It must hold all of ${step.name}'s block, which is ${extentText(freed, setting)}.`;
  }
  if (guess.size !== powerAbove(guess.size) || guess.offset % guess.size !== 0) {
    return "Only buddies merge. So a block's size is a power of two, and its offset a multiple of that.";
  }
  return guess.size < merged.size
    ? `The buddy of that block, ${extentText(buddyOf(guess), setting)}, is free too, so they merge.`
    : `The merging stops at ${extentText(merged, setting)}. ${whyUnmerged(merged, after, setting)}`;
}

class Practice {
  /** Whether each question so far was answered rightly. @type {boolean[]} */
  marks = [];
  /** The step that is asked about. */
  step = 0;

  /** @param {Player} player @param {Run} run @param {() => void} onEnd */
  constructor(player, run, onEnd) {
    this.player = player;
    this.run = run;
    this.onEnd = onEnd;
    /** A release of a refused request has no question. */
    this.asked = [...run.steps.keys()].filter(
      (index) => run.steps[index].op === "request" || run.steps[index].block,
    );
  }

  open() {
    byId("answer-form").onsubmit = (event) => {
      event.preventDefault();
      this.readAnswer();
    };
    byId("answer-refused").onclick = () => this.check(undefined);
    this.player.actionFor = (block) =>
      byId("answer-form").hidden
        ? undefined
        : () => {
            byId("answer-place").value = placeText(block.offset, this.run.setting);
          };
    this.ask();
  }

  /** @param {string} text @param {string} button @param {() => void} action */
  tell(text, button, action) {
    byId("question").textContent = text;
    byId("answer-form").hidden = true;
    Object.assign(byId("go-on"), {
      hidden: this.asked.length === 0,
      textContent: button,
      onclick: action,
    });
    byId("go-on").focus();
  }

  ask() {
    const { setting, steps } = this.run;
    this.step = this.asked[this.marks.length] ?? steps.length;
    this.player.load(this.run, this.step - 1, this.step - 1);
    this.player.showWhole();
    if (this.step === steps.length) {
      const score = `Your score is ${this.marks.filter(Boolean).length} of ${this.marks.length}.`;
      this.onEnd();
      this.tell(
        this.marks.length ? score : "There is no step yet. Make some under Play.",
        "Start again",
        () => {
          this.marks = [];
          this.ask();
        },
      );
      return;
    }
    const step = steps[this.step];
    const question = emptied("question");
    add(question, "b", {}, `Next: ${stepText(step, setting)}. `);
    question.append(
      step.op === "request"
        ? "Which block does it get?"
        : "Which free block does that leave, after any merges?",
    );
    byId("answer-form").hidden = false;
    byId("go-on").hidden = true;
    byId("answer-refused").hidden = step.op !== "request";
    for (const id of ["answer-size", "answer-place"]) {
      byId(id).value = "";
      objectTo(id, "");
    }
    byId("answer-size").focus();
  }

  /** A bare number is in the exercise's unit, or in bytes if only that makes it right. */
  readAnswer() {
    const { setting, steps } = this.run;
    const right = steps[this.step].come[0] ?? { offset: 0, size: 0 };
    const base = setting.base ?? 0;
    const [size, address] = Object.entries({
      "answer-size": right.size,
      "answer-place": base + right.offset,
    }).map(([id, wanted]) => {
      const typed = parseSize(byId(id).value);
      objectTo(
        id,
        typed
          ? ""
          : `Type a number, such as ${shortText(powerAbove(setting.memory) / 4, setting)}.`,
      );
      const isInUnits =
        typed?.unit === "" &&
        typed.value !== wanted &&
        typed.value * setting.factor <= base + setting.memory;
      return typed && typed.value * (isInUnits ? setting.factor : 1);
    });
    if (size !== undefined && address !== undefined) {
      this.check({ offset: address - base, size });
    }
  }

  /** @param {Extent | undefined} guess */
  check(guess) {
    const { run, step: index } = this;
    const step = run.steps[index];
    const [right] = step.come;
    const isRight = guess && right ? isSame(guess, right) : guess === right;
    this.marks.push(isRight);
    let text = "✓ Right.";
    if (!isRight) {
      const why =
        step.op === "release" && guess
          ? whyNotLeftSo(guess, step, blocksAfter(run, index), run.setting)
          : whyNotServedSo(guess, step, blocksAfter(run, index - 1), run.setting);
      text = `✗ Not ${guess ? extentText(guess, run.setting) : "refused"}. ${why} ${right ? `The answer is ${extentText(right, run.setting)}.` : "It is refused."}`;
    }
    this.player.load(run, index, index);
    this.tell(text, this.marks.length < this.asked.length ? "Next question" : "See the score", () =>
      this.ask(),
    );
  }
}
