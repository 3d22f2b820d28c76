// Play mode: the user builds an exercise step by step, and can copy it as text.
"use strict";

const MOST_MOVES = 1000; // as for memtest --exercise

/** Shows a message beside a field, or clears it. Returns whether there is none.
 * @param {string} id @param {string} message */
function objectTo(id, message) {
  byId(`${id}-error`).textContent = message;
  byId(id).setAttribute("aria-invalid", String(message !== ""));
  return message === "";
}

/** Returns a size, or an error message. A bare number is refused if it would also fit as K.
 * @param {string} text @param {Setting} setting */
function sizeIn(text, { unit, memory }) {
  const size = parseSize(text);
  if (size === undefined || size.value === 0 || size.value > LARGEST_SIZE) {
    return `Type a size above 0, such as ${unit === "bytes" ? "100K or 500 bytes" : "5"}.`;
  }
  if (size.unit === "" && unit === "bytes" && size.value * KILO <= memory) {
    return `Which unit? Type ${size.value}K or ${size.value} bytes.`;
  }
  if (![unit, "", "hex"].includes(size.unit)) {
    return `The memory is not in ${size.unit}.`;
  }
  return Number.isInteger(size.value) || /[kmgt]i?b?$/i.test(text.trim())
    ? size.value
    : "Type a whole number.";
}

/** @param {Exercise} exercise */
function exerciseText({ setting, moves }) {
  /** @param {number} size */
  const text = (size) => sizeText(size, setting);
  return [
    `memory ${text(setting.memory)}`,
    setting.smallest > 1 && `smallest block ${text(setting.smallest)}`,
    setting.header > 0 && `header ${text(setting.header)}`,
    setting.base && `base address ${placeText(0, setting)}`,
    setting.tie === "newest" && "tie newest",
    ...moves.map((move) =>
      move.op === "request" ? `request ${move.name} ${text(move.size)}` : `release ${move.name}`,
    ),
  ]
    .filter(Boolean)
    .join("\n");
}

class Play {
  /** The exercise as it was before each change. @type {Exercise[]} */
  past = [];

  /** @param {Player} player @param {Exercise} exercise */
  constructor(player, exercise) {
    this.player = player;
    this.exercise = exercise;
    byId("request-form").onsubmit = (event) => {
      event.preventDefault();
      this.request(byId("request").value);
    };
    byId("setting-form").onchange = () => this.changeSetting();
    byId("clear").onclick = () => this.change({ ...this.exercise, moves: [] });
    byId("undo").onclick = () => {
      this.exercise = this.past.pop() ?? this.exercise;
      this.open();
    };
  }

  /** The index of each request that still has its block. @param {Run} run */
  held({ steps }) {
    const { moves } = this.exercise;
    const released = new Set(moves.map((move) => (move.op === "release" ? move.request : -1)));
    return [...moves.keys()].filter(
      (index) => moves[index].op === "request" && steps[index + 1].block && !released.has(index),
    );
  }

  open() {
    const { setting, moves } = this.exercise;
    const run = workExercise(this.exercise);
    const held = this.held(run);
    for (const id of ["request", "memory", "smallest"]) {
      objectTo(id, "");
    }
    byId("memory").value = sizeText(setting.memory, setting);
    byId("smallest").value = sizeText(setting.smallest, setting);
    byId("tie").value = setting.tie ?? "lowest";
    byId("request").placeholder = shortText(
      Math.ceil(setting.memory / 10 / setting.factor) * setting.factor,
      setting,
    );
    byId("undo").setAttribute("aria-disabled", String(this.past.length === 0));
    byId("text").value = exerciseText(this.exercise);
    const releases = emptied("releases");
    releases.append(
      held.length ? "Click a block to free it, or:" : "Type a size to allocate a block.",
    );
    for (const index of held) {
      add(releases, "button", { type: "button" }, `Free ${moves[index].name}`).onclick = () => {
        this.release(index);
        (releases.querySelector("button") ?? byId("request")).focus();
      };
    }
    this.player.actionFor = (block) => {
      const index = held.find((each) => moves[each].name === block.name);
      return index === undefined || this.player.step < moves.length
        ? undefined
        : () => this.release(index);
    };
    this.player.load(run, moves.length);
  }

  /** @param {Exercise} exercise */
  change(exercise) {
    if (
      objectTo(
        "request",
        exercise.moves.length > MOST_MOVES ? `The limit is ${MOST_MOVES} steps.` : "",
      )
    ) {
      this.past.push(this.exercise);
      this.exercise = exercise;
      this.open();
    }
  }

  /** @param {number} request */
  release(request) {
    const { setting, moves } = this.exercise;
    this.change({
      setting,
      moves: [...moves, { op: "release", name: moves[request].name, request }],
    });
  }

  /** @param {string} text "100K", or with a name, "P1 100K" */
  request(text) {
    const { setting, moves } = this.exercise;
    const [, typedName, rest] = /^\s*(?:request\s+)?(?:([a-z]\w*)[\s:=]+)?(.*)$/i.exec(text) ?? [];
    const size = sizeIn(rest, setting);
    const used = moves.map((move) => move.name.toUpperCase());
    const letter = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"].find((each) => !used.includes(each));
    const name = typedName?.toUpperCase() ?? letter ?? `R${moves.length + 1}`;
    if (typeof size === "string") {
      objectTo("request", size);
    } else if (!/^[A-Z]\d{0,9}$/.test(name)) {
      objectTo("request", "A name is a letter, and perhaps digits, as in P1.");
    } else if (used.includes(name)) {
      objectTo("request", `${name} is taken; leave the name out, or give another.`);
    } else {
      byId("request").value = "";
      const hasFractions = setting.hasFractions || rest.includes(".");
      this.change({
        setting: { ...setting, hasFractions },
        moves: [...moves, { op: "request", name, size }],
      });
    }
  }

  /** A memory in another unit starts a new exercise. */
  changeSetting() {
    const old = this.exercise.setting;
    const typed = parseSize(byId("memory").value);
    const isSound =
      typed !== undefined &&
      Number.isInteger(typed.value) &&
      typed.value > 1 &&
      typed.value <= LARGEST_SIZE;
    if (
      !objectTo(
        "memory",
        isSound ? "" : "Type a whole size, such as 1M or 64 pages, of up to 1024T.",
      ) ||
      !typed
    ) {
      return;
    }
    const [memory, unit] = [typed.value, typed.unit === "hex" ? old.unit : typed.unit];
    const smallest =
      unit === old.unit ? sizeIn(byId("smallest").value.trim() || "0x1", { ...old, memory }) : 1;
    if (typeof smallest === "string") {
      objectTo("smallest", smallest);
    } else if (smallest !== powerAbove(smallest)) {
      objectTo("smallest", "It must be a power of two.");
    } else if (smallest >= memory || memory % smallest !== 0) {
      objectTo("smallest", "The memory must be a multiple of this, and larger.");
    } else {
      const factor =
        unit === "bytes" ? KILO ** Math.max(Math.floor(Math.log2(memory / 4) / 10), 0) : 1;
      const tie = byId("tie").value === "newest" ? "newest" : "lowest";
      const keepsFactor = unit === old.unit && (memory === old.memory || old.hasFractions);
      this.change({
        setting: { ...old, memory, smallest, unit, tie, factor: keepsFactor ? old.factor : factor },
        moves: unit === old.unit ? this.exercise.moves : [],
      });
    }
  }
}
