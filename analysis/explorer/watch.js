// The player that all three modes share: it moves through a run's frames, and zooms.
"use strict";

const BLOCKS_ACROSS = 32; // a block that is followed fills at least 1/32 of the bar
const LEAST_EMS = 1.3; // and is at least this wide

class Player {
  /** @type {Run} */
  run = { setting: /** @type {Setting} */ ({}), steps: [] };
  /** @type {Frame[]} */
  frames = [];
  step = 0;
  frame = 0;
  /** The last step that may be seen. */
  last = 0;
  least = 1;
  /** @type {Extent} */
  view = { offset: 0, size: 1 };
  /** What a press on a block does, if anything. @type {(block: Block) => (() => void) | undefined} */
  actionFor = () => undefined;

  constructor() {
    /** @type {Record<string, () => void>} */
    const buttons = {
      back: () => this.move(-1),
      next: () => this.move(1),
      "step-back": () => this.goTo(this.step - 1),
      "step-on": () => this.goTo(this.frame + 1 < this.frames.length ? this.step : this.step + 1),
      "zoom-in": () => this.zoom(1 / 2),
      "zoom-out": () => this.zoom(2),
      "pan-left": () => this.look(this.view.offset - this.view.size, this.view.size),
      "pan-right": () => this.look(endOf(this.view), this.view.size),
    };
    for (const [id, action] of Object.entries(buttons)) {
      byId(id).onclick = action;
    }
    byId("slider").oninput = () => this.goTo(Number(byId("slider").value));
    byId("follow").onchange = () => this.draw();
    byId("overview").onclick = (event) => {
      const { left, width } = byId("overview").getBoundingClientRect();
      this.look(((event.clientX - left) / width) * this.run.setting.memory, this.view.size);
    };
    document.onkeydown = (event) => this.press(event, buttons);
    document.addEventListener("click", (event) => this.pressBlock(event));
    for (const type of ["pointerover", "focusin"]) {
      document.addEventListener(type, (event) => this.light(this.blockAt(event)));
    }
    window.onresize = () => this.draw();
  }

  /** @param {Run} run @param {number} step @param {number} last */
  load(run, step, last = run.steps.length - 1) {
    if (run.setting.memory !== this.run.setting.memory) {
      this.view = { offset: 0, size: run.setting.memory };
    }
    this.run = run;
    this.last = last;
    const seen = run.steps.slice(0, last + 1).flatMap((each) => each.come);
    this.least = powerAbove(
      seen.reduce(
        (least, block) => Math.min(least, block.size),
        Math.max(run.setting.memory / 4, run.setting.smallest),
      ),
    );
    drawLegend(run);
    this.goTo(step);
  }

  /** Shows a step's last frame, or its first. @param {number} step */
  goTo(step, isAtFirst = false) {
    this.step = Math.min(Math.max(step, 0), this.last);
    this.frames = framesOf(this.run, this.step);
    this.frame = isAtFirst ? 0 : this.frames.length - 1;
    this.draw();
  }

  /** @param {1 | -1} by */
  move(by) {
    if (this.frames[this.frame + by] !== undefined) {
      this.frame += by;
      this.draw();
    } else if (this.step + by >= 0 && this.step + by <= this.last) {
      this.goTo(this.step + by, by > 0);
    }
  }

  /** The view of this size around an offset. @param {number} offset @param {number} size */
  viewAround(offset, size) {
    const { memory } = this.run.setting;
    const start = Math.floor(Math.min(Math.max(offset, 0), memory - 1) / size) * size;
    return size >= memory ? { offset: 0, size: memory } : { offset: start, size };
  }

  /** @param {number} offset @param {number} size */
  look(offset, size) {
    byId("follow").checked = false;
    this.view = this.viewAround(offset, size);
    this.draw();
  }

  /** @param {number} factor */
  zoom(factor) {
    const { focus } = this.frames[this.frame];
    const { offset } = focus && overlaps(focus, this.view) ? focus : this.view;
    this.look(offset, Math.max(powerAbove(this.view.size) * factor, this.least));
  }

  /** Shows the whole memory, until the next move zooms in again. */
  showWhole() {
    this.view = { offset: 0, size: this.run.setting.memory };
    this.draw(false);
  }

  draw(follows = byId("follow").checked) {
    const { setting, steps } = this.run;
    const frame = this.frames[this.frame];
    const width = byId("bar").getBoundingClientRect().width;
    const em = Number.parseFloat(getComputedStyle(document.body).fontSize);
    if (follows) {
      const focus = frame.harms?.[0] ?? frame.focus ?? { offset: 0, size: setting.memory };
      const blocks = Math.min(BLOCKS_ACROSS, powerAbove(width / (LEAST_EMS * em)) / 2);
      this.view = this.viewAround(focus.offset, powerAbove(focus.size) * Math.max(blocks, 2));
    }
    drawScene({ setting, frame, view: this.view, least: this.least, width, em });
    const part = this.frames.length > 1 ? ` (${this.frame + 1}/${this.frames.length})` : "";
    byId("heading").textContent =
      (this.step ? `${this.step}. ` : "") + stepText(steps[this.step], setting) + part;
    byId("sentence").textContent = frame.text;
    byId("position").textContent = `${this.step} of ${steps.length - 1}`;
    Object.assign(byId("slider"), { max: this.last, value: this.step });
    const isAtEnd = this.step === this.last && this.frame === this.frames.length - 1;
    const isWhole = this.view.size === setting.memory;
    const stuck = {
      back: this.step === 0,
      "step-back": this.step === 0,
      next: isAtEnd,
      "step-on": isAtEnd,
      "zoom-in": this.view.size <= this.least,
      "zoom-out": isWhole,
      "pan-left": this.view.offset === 0,
      "pan-right": endOf(this.view) >= setting.memory,
    };
    for (const [id, isStuck] of Object.entries(stuck)) {
      byId(id).setAttribute("aria-disabled", String(isStuck)); // a disabled button would lose the focus
    }
    this.light(undefined);
  }

  /** @param {Event} event */
  blockAt(event) {
    const key = /** @type {Element} */ (event.target)
      .closest?.("[data-block]")
      ?.getAttribute("data-block");
    return this.frames[this.frame].blocks.findLast(
      (block) => `${block.offset}+${block.size}` === key,
    );
  }

  /** @param {Block | undefined} block */
  light(block) {
    const { setting } = this.run;
    for (const element of document.querySelectorAll("[data-block]")) {
      const isLit = element.getAttribute("data-block") === `${block?.offset}+${block?.size}`;
      element.classList.toggle("lit", isLit);
      element.classList.toggle(
        "can-press",
        isLit && block !== undefined && this.actionFor(block) !== undefined,
      );
    }
    const zoomed =
      this.view.size < setting.memory ? `zoomed in on ${extentText(this.view, setting)}` : "";
    byId("pointed").textContent = block ? blockText(block, setting) : zoomed;
  }

  /** @param {Event} event */
  pressBlock(event) {
    const block = this.blockAt(event);
    if (block !== undefined) {
      this.actionFor(block)?.();
    }
  }

  /** A presenter's remote sends Page Up and Page Down.
   * @param {KeyboardEvent} event @param {Record<string, () => void>} buttons */
  press(event, buttons) {
    const isTyping = /** @type {Element} */ (event.target).matches(
      "input[size], select, textarea, pre",
    );
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    /** @type {Record<string, (() => void) | undefined>} */
    const keys = {
      ArrowLeft: buttons[event.shiftKey ? "step-back" : "back"],
      ArrowRight: buttons[event.shiftKey ? "step-on" : "next"],
      PageUp: buttons.back,
      PageDown: buttons.next,
      Home: () => this.goTo(0),
      End: () => this.goTo(this.last),
      "+": buttons["zoom-in"],
      "-": buttons["zoom-out"],
      Enter: this.blockAt(event) && (() => this.pressBlock(event)),
    };
    if (keys[event.key] !== undefined) {
      event.preventDefault();
      keys[event.key]?.();
    }
  }
}
