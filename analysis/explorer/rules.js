// The types of blocks and runs, and the textbook's rules for working an exercise. The rules are the
// same as in harness/exercise/textbook.c.
"use strict";

/** @typedef {{offset: number, size: number}} Extent */

/**
 * @typedef {object} Block
 * @property {number} offset
 * @property {number} size
 * @property {"live" | "free" | "deferred" | "untouched"} state
 * @property {string} [name] of a live block
 * @property {number} [asked] the size that a live block's request asked for
 * @property {number} [freed] the step that freed it, which breaks a tie
 */

/**
 * @typedef {object} Arena
 * @property {string} title
 * @property {number} memory
 * @property {number} smallest
 * @property {number} header
 * @property {"lowest" | "newest"} [tie] only if the textbook's rules hold
 * @property {boolean} [isQuiz]
 * @property {boolean} [hasNoBuddies]
 * @property {boolean} [hidesFree] its free blocks are not known
 * @property {boolean} [hidesSizes] only the requested sizes are known, not the blocks' own
 * @typedef {Arena & Notation} Setting
 */

/**
 * A release has the index of its request.
 * @typedef {{op: "request", name: string, size: number} |
 *   {op: "release", name: string, request: number}} Move
 * @typedef {{setting: Setting, moves: Move[]}} Exercise
 */

/**
 * @typedef {object} Step
 * @property {"start" | "request" | "release" | "realloc"} op
 * @property {string} name
 * @property {number} size that was asked for
 * @property {Extent} [block] that it got or freed; none if it was refused
 * @property {Block[]} gone the blocks that this step removes
 * @property {Block[]} come the blocks that it adds
 * @property {Extent[]} [harms]
 * @property {Record<string, string>} [lists] a student's own, by name, each with its offsets
 * @property {string} [remark] to follow its last sentence
 * @property {string} [text] to show in place of its last sentence
 * @typedef {{setting: Setting, steps: Step[]}} Run its first step is the start
 */

/** @param {Extent} extent */
function endOf(extent) {
  return extent.offset + extent.size;
}

/** @param {Extent} one @param {Extent} other */
function isSame(one, other) {
  return one.offset === other.offset && one.size === other.size;
}

/** @param {Extent} whole @param {Extent} part */
function holds(whole, part) {
  return whole.offset <= part.offset && endOf(part) <= endOf(whole);
}

/** @param {Extent} one @param {Extent} other */
function overlaps(one, other) {
  return one.offset < endOf(other) && other.offset < endOf(one);
}

/** The XOR of offset and size, which JavaScript's ^ would cut to 32 bits. @param {Extent} block */
function buddyOf({ offset, size }) {
  return { offset: (offset / size) % 2 === 0 ? offset + size : offset - size, size };
}

/** @param {Extent} block */
function parentOf(block) {
  return { offset: Math.min(block.offset, buddyOf(block).offset), size: 2 * block.size };
}

/** @param {Extent} block */
function halvesOf({ offset, size }) {
  return [offset, offset + size / 2].map((start) => ({ offset: start, size: size / 2 }));
}

/** @param {Block[]} blocks */
function inOrder(blocks) {
  return blocks.sort((one, other) => one.offset - other.offset || other.size - one.size);
}

/** @param {Run} run @param {number} index */
function blocksAfter(run, index) {
  /** @type {Set<Block>} */
  const blocks = new Set();
  for (const step of run.steps.slice(0, index + 1)) {
    for (const block of step.gone) blocks.delete(block);
    for (const block of step.come) blocks.add(block);
  }
  return inOrder([...blocks]);
}

// ---- The textbook's rules

/** @param {Setting} setting @param {number} size */
function blockSizeFor(setting, size) {
  return Math.max(setting.smallest, powerAbove(Math.ceil(size) + setting.header));
}

/** The free blocks that fit, the one to take first. @param {Block[]} blocks @param {number} size @param {Setting} setting */
function fitting(blocks, size, setting) {
  /** @param {Block} block */
  const age = (block) => (setting.tie === "newest" ? -(block.freed ?? 0) : 0);
  return blocks
    .filter((block) => block.state === "free" && block.size >= size)
    .sort(
      (one, other) => one.size - other.size || age(one) - age(other) || one.offset - other.offset,
    );
}

/** @param {Block[]} blocks @param {Setting} setting @param {string} name @param {number} asked @returns {Step} */
function request(blocks, setting, name, asked) {
  const size = blockSizeFor(setting, asked);
  const [whole] = fitting(blocks, size, setting);
  if (whole === undefined) {
    return { op: "request", name, size: asked, gone: [], come: [] };
  }
  /** @type {Block[]} */
  const come = [{ offset: whole.offset, size, state: "live", name, asked }];
  for (let half = size; half < whole.size; half *= 2) {
    come.push({ offset: whole.offset + half, size: half, state: "free" });
  }
  return { op: "request", name, size: asked, block: come[0], gone: [whole], come };
}

/** @param {Block[]} blocks @param {Step} served @param {number} now @returns {Step} */
function release(blocks, served, now) {
  const gone = served.come.slice(0, 1);
  /** @type {Block[]} */
  const come = gone.map(({ offset, size }) => ({ offset, size, state: "free", freed: now }));
  for (const merged of come) {
    /** @param {Block} block */
    const isBuddy = (block) => block.state === "free" && isSame(block, buddyOf(merged));
    for (let buddy = blocks.find(isBuddy); buddy !== undefined; buddy = blocks.find(isBuddy)) {
      gone.push(buddy);
      Object.assign(merged, parentOf(merged));
    }
  }
  return { op: "release", name: served.name, size: served.size, block: gone[0], gone, come };
}

/** A memory that is no power of two starts as several blocks. @param {Exercise} exercise @returns {Run} */
function workExercise({ setting, moves }) {
  /** @type {Block[]} */
  let blocks = [];
  for (let size = powerAbove(setting.memory), offset = 0; offset < setting.memory; size /= 2) {
    if (offset + size <= setting.memory) {
      blocks.push({ offset, size, state: "free" });
      offset += size;
    }
  }
  /** @type {Step[]} */
  const steps = [{ op: "start", name: "", size: 0, gone: [], come: blocks }];
  for (const move of moves) {
    const step =
      move.op === "request"
        ? request(blocks, setting, move.name, move.size)
        : release(blocks, steps[move.request + 1], steps.length);
    blocks = [...blocks.filter((block) => !step.gone.includes(block)), ...step.come];
    steps.push(step);
  }
  return { setting, steps };
}
