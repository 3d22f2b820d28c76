// Turns a step into frames, one for each split or merge, each with a sentence. They are worked out
// from the blocks before and after the step, so this serves the textbook and real engines.
"use strict";

/**
 * @typedef {object} Frame
 * @property {Block[]} blocks
 * @property {string} text
 * @property {Extent} [focus]
 * @property {Extent} [buddy] of the focus
 * @property {Extent} [half] one half of the focus, if a merge has just made the focus
 * @property {Extent[]} [harms]
 * @property {Record<string, string>} [lists]
 */

const MOST_BLOCKS_TOLD = 40; // a step that changes more, as a batch of merges does, is one frame

/** @param {Step} step @param {Setting} setting */
function stepText(step, setting) {
  const size = sizeText(step.size, setting);
  return {
    start: "Start",
    request: `Request ${step.name} ${size}`,
    release: `Release ${step.name}`,
    realloc: `Resize ${step.name} to ${size}`,
  }[step.op];
}

/** @param {Block[]} blocks */
function totalsOf(blocks) {
  const totals = { free: 0, largest: 0, waste: 0 };
  for (const block of blocks) {
    if (block.state === "live") {
      totals.waste += block.size - (block.asked ?? 0);
    } else {
      totals.free += block.size;
      totals.largest = Math.max(totals.largest, block.size);
    }
  }
  return totals;
}

/** @param {Step} step @param {Block[]} blocks @param {Setting} setting */
function whyRefused(step, blocks, setting) {
  const refused = `${step.name} is refused${step.op === "realloc" ? ", and keeps its block" : ""}.`;
  if (setting.hidesFree) {
    return refused;
  }
  const { free, largest } = totalsOf(blocks);
  const [all, most] = [free, largest].map((size) => sizeText(size, setting));
  const header = setting.header ? ` with a header of ${sizeText(setting.header, setting)}` : "";
  const size = setting.tie ? blockSizeFor(setting, step.size) : step.size + setting.header;
  const needs = `${refused} It needs a block of ${sizeText(size, setting)}${setting.tie || !header ? "" : " or more"}${header}.`;
  if (size > setting.memory) {
    return `${needs} No block here can be that large.`;
  }
  if (free === 0 || free < step.size + setting.header) {
    return `${needs} There is too little memory: ${free ? `only ${all}` : "nothing"} is free.`;
  }
  const name = setting.tie ? " That is external fragmentation." : "";
  return `${needs} In all ${all} is free, but the largest free block is ${most}.${name}`;
}

/** @param {Setting} setting */
function rulesText(setting) {
  const { tie, header, smallest } = setting;
  const tieText = tie === "newest" ? "the one freed last" : "the lowest";
  return [
    `The memory has ${sizeText(setting.memory, setting)}.`,
    !setting.hasNoBuddies && "A block's size is a power of two.",
    smallest > 1 && !setting.hasNoBuddies && `The smallest has ${sizeText(smallest, setting)}.`,
    header > 0 && `Each also holds a header of ${sizeText(header, setting)}.`,
    tie &&
      `A request takes the smallest free block that fits, of several ${tieText}, and the lower half of each split.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** Why a free block stays as it is. @param {Extent} block @param {Block[]} blocks @param {Setting} setting */
function whyUnmerged(block, blocks, setting) {
  const buddy = buddyOf(block);
  const other = blocks.find((each) => each.offset === buddy.offset);
  const its = `Its buddy, ${extentText(buddy, setting)},`;
  if (endOf(buddy) > setting.memory) {
    return "It has no buddy in the memory.";
  }
  if (other === undefined || other.size > buddy.size) {
    return `${its} is no block of its own.`;
  }
  if (other.size < buddy.size) {
    return `${its} is split.`;
  }
  return {
    live: `${its} is in use by ${other.name}.`,
    free: `${its} is free, but this allocator has not merged them.`,
    deferred: `${its} is deferred: it waits for a request of its size.`,
    untouched: `${its} has not been used yet.`,
  }[other.state];
}

/** @param {Step} step @param {Extent} block @param {Setting} setting */
function servedText(step, block, setting) {
  const old = step.gone.find((each) => each.state === "live");
  const gets = `${step.name} gets ${extentText(block, setting)}${old ? `, in place of ${extentText(old, setting)}` : ""}.`;
  if (setting.hidesSizes) {
    return gets;
  }
  const lost = sizeText(block.size - step.size, setting);
  const header = setting.header ? ", with its header" : "";
  return block.size === step.size
    ? `${gets} It fits exactly.`
    : `${gets} It asked for ${sizeText(step.size, setting)}, so ${lost} is lost inside the block${header}.`;
}

/** The merges and splits that lead from the blocks `now` towards `goal`. `others` stay as they are.
 * @param {Block[]} now @param {Block[]} goal @param {Block[]} others @param {Step} step @param {Setting} setting */
function changesBetween(now, goal, others, step, setting) {
  /** @type {Frame[]} */
  const frames = [];
  /** @param {Extent} extent */
  const text = (extent) => extentText(extent, setting);
  /** @param {Extent[]} gone @param {Extent[]} come */
  const replace = (gone, come) => {
    now = now.filter((block) => !gone.some((each) => isSame(each, block)));
    now.push(...come.map((each) => /** @type {Block} */ ({ ...each, state: "free" })));
    return inOrder([...others, ...now]);
  };
  /** @param {Extent} extent */
  const isFree = (extent) =>
    now.some((each) => isSame(each, extent) && ["free", "deferred"].includes(each.state));
  /** @param {Block} block */
  const merges = (block) =>
    isFree(block) && isFree(buddyOf(block)) && goal.some((each) => holds(each, parentOf(block)));
  /** @param {Block} block */
  const splits = (block) =>
    block.state !== "live" &&
    block.size === powerAbove(block.size) &&
    goal.some(
      (each) => holds(block, each) && 2 * each.size <= block.size && each.offset % each.size === 0,
    );

  for (let half = now.findLast(merges); half !== undefined; half = now.findLast(merges)) {
    const [buddy, focus] = [buddyOf(half), parentOf(half)];
    frames.push({
      blocks: replace([half, buddy], [focus]),
      focus,
      half,
      text: `The buddy of ${text(half)} is ${text(buddy)}, and it is free. They merge into ${text(focus)}.`,
    });
  }
  for (let whole = now.find(splits); whole !== undefined; whole = now.find(splits)) {
    const [lower, upper] = halvesOf(whole);
    const focus = step.block && holds(upper, step.block) ? upper : lower;
    frames.push({
      blocks: replace([whole], [lower, upper]),
      focus,
      buddy: buddyOf(focus),
      text: `${text(whole)} is split into two buddies: ${text(lower)} and ${text(upper)}.`,
    });
  }
  return frames;
}

/** @param {Step} step @param {Extent} block @param {Block[]} before @param {Setting} setting @returns {Frame} */
function askingFrame(step, block, before, setting) {
  const asks = `${step.name} asks for ${sizeText(step.size, setting)}`;
  const focus = before.find((each) => holds(each, block));
  if (setting.tie === undefined || focus === undefined) {
    return { blocks: before, focus, text: `${asks}.` };
  }
  const rounded =
    block.size === step.size
      ? ""
      : `, which ${setting.header ? "with its header " : ""}is rounded up to ${sizeText(block.size, setting)}`;
  const hasTie = fitting(before, block.size, setting)[1]?.size === focus.size;
  const tie = hasTie
    ? `, the ${setting.tie === "newest" ? "last freed" : "lowest"} of its size`
    : "";
  return {
    blocks: before,
    focus,
    text: `${asks}${rounded}. The smallest free block that fits is ${extentText(focus, setting)}${tie}.`,
  };
}

/** @param {Step} step @param {Extent} block @param {Block[]} after @param {Setting} setting @returns {Frame} */
function lastFrameOfRelease(step, block, after, setting) {
  const focus = after.find((each) => each.state !== "live" && holds(each, block));
  if (focus === undefined || focus.state === "untouched") {
    return { blocks: after, focus: block, text: `${step.name}'s block is in no free list.` };
  }
  if (focus.state === "deferred") {
    return {
      blocks: after,
      focus,
      text: "No merge yet: this engine defers it, in case another request has this size.",
    };
  }
  if (focus.size === setting.memory) {
    return { blocks: after, focus, text: "The whole memory is one free block again." };
  }
  const buddy = endOf(buddyOf(focus)) <= setting.memory ? buddyOf(focus) : undefined;
  return {
    blocks: after,
    focus,
    buddy,
    text: `${extentText(focus, setting)} merges ${focus.size > block.size ? "no further" : "with nothing"}. ${whyUnmerged(focus, after, setting)}`,
  };
}

/** @param {Run} run @param {number} index @returns {Frame[]} */
function plainFramesOf(run, index) {
  const { setting } = run;
  const step = run.steps[index];
  const { block } = step;
  const after = blocksAfter(run, index);
  if (step.op === "start") {
    return [{ blocks: after, text: rulesText(setting) }];
  }
  if (block === undefined) {
    return [
      {
        blocks: after,
        text:
          step.op === "release"
            ? `${step.name} was refused, so there is nothing to free.`
            : whyRefused(step, after, setting),
      },
    ];
  }
  const isRelease = step.op === "release";
  const text = isRelease
    ? `${step.name} frees ${extentText(block, setting)}.`
    : servedText(step, block, setting);
  const whole = { blocks: after, focus: block, text };
  if (setting.hasNoBuddies || setting.hidesFree || step.op === "realloc" || step.harms) {
    return [whole];
  }
  if (step.gone.length + step.come.length > MOST_BLOCKS_TOLD && setting.tie === undefined) {
    return [
      {
        ...whole,
        text: `${text} In this step ${step.gone.length} of the blocks become ${step.come.length}.`,
      },
    ];
  }
  const others = after.filter((each) => !step.come.includes(each));
  /** @type {Block[]} */
  const now = step.gone.filter((each) => each.state !== "live");
  if (isRelease) {
    now.push({ offset: block.offset, size: block.size, state: "free" });
  }
  const blocks = inOrder([...others, ...now]);
  const changes = changesBetween(now, step.come, others, step, setting);
  return isRelease
    ? [{ ...whole, blocks }, ...changes, lastFrameOfRelease(step, block, after, setting)]
    : [askingFrame(step, block, blocks, setting), ...changes, whole];
}

/** @param {Run} run @param {number} index */
function framesOf(run, index) {
  const frames = plainFramesOf(run, index);
  const { harms, lists, remark, text } = run.steps[index];
  const last = frames[frames.length - 1];
  Object.assign(last, { harms, lists });
  last.text = text ?? `${last.text} ${remark ?? ""}`.trim();
  return frames;
}
