// The pictures of one frame: the memory as a bar, the tree, the free lists, and the buddy's bits.
// A block has the same data-block in each. Text from a user's file only ever becomes a text node.
"use strict";

/**
 * @typedef {object} Scene
 * @property {Setting} setting
 * @property {Frame} frame
 * @property {Extent} view the part of the memory that is shown
 * @property {number} least the smallest block of the whole run, so that rows keep their places
 * @property {number} width of the bar and the tree, in pixels
 * @property {number} em
 */

const SVG = "http://www.w3.org/2000/svg";
const LETTER_EMS = 0.6;
const MOST_ROWS = 14;
const MOST_IN_A_LIST = 5;

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLInputElement} */ (document.getElementById(id));
}

/** Appends a new element. A tag such as "svg:rect" makes an SVG element.
 * @param {Element} parent @param {string} tag @param {Record<string, string | number>} attributes @param {string} text */
function add(parent, tag, attributes = {}, text = "") {
  const child = tag.startsWith("svg:")
    ? document.createElementNS(SVG, tag.slice(4))
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    child.setAttribute(name, String(value));
  }
  child.textContent = text;
  return parent.appendChild(child);
}

/** @param {string} id */
function emptied(id) {
  byId(id).replaceChildren();
  return byId(id);
}

/** @param {Block} block @param {Setting} setting */
function blockText(block, setting) {
  const state =
    block.state === "live"
      ? `${block.name}, which asked for ${sizeText(block.asked ?? 0, setting)}`
      : block.state;
  return `${extentText(block, setting)}: ${state}`;
}

/** @param {Block} block @param {Setting} setting */
function marksOf(block, setting) {
  return {
    class: block.state,
    "data-block": `${block.offset}+${block.size}`,
    "aria-label": blockText(block, setting),
  };
}

/** An extent's visible part, in pixels. @param {Extent} extent @param {Scene} scene */
function across(extent, { view, width }) {
  const [left, right] = [extent.offset, endOf(extent)].map(
    (offset) => Math.min(Math.max((offset - view.offset) / view.size, 0), 1) * width,
  );
  return { x: left, width: right - left };
}

/** @param {string[]} texts @param {number} width @param {Scene} scene */
function firstThatFits(texts, width, scene) {
  return texts.find((text) => (text.length * LETTER_EMS + 0.25) * scene.em < width) ?? "";
}

/** @param {Scene} scene @returns {[Extent, string][]} */
function outlinesOf({ frame }) {
  /** @type {[Extent | undefined, string][]} */
  const all = [
    [frame.buddy, "buddy"],
    [frame.focus, "focus"],
  ];
  return all.flatMap(([extent, kind]) => (extent ? [[extent, kind]] : []));
}

// ---- The bar

/** @param {Scene} scene */
function drawOverview(scene) {
  const svg = emptied("overview");
  const whole = { ...scene, view: { offset: 0, size: scene.setting.memory } };
  svg.style.visibility = scene.view.size < scene.setting.memory ? "visible" : "hidden";
  const height = 0.6 * scene.em;
  const boxes = scene.frame.blocks
    .filter((block) => block.state === "live")
    .map((block) => across(block, whole));
  add(svg, "svg:path", {
    class: "live",
    d: boxes.map((box) => `M${box.x} 0h${Math.max(box.width, 1)}v${height}H${box.x}`).join(""),
  });
  add(svg, "svg:rect", { class: "edge", width: scene.width, height });
  const shown = across(scene.view, whole);
  add(svg, "svg:rect", { class: "focus", x: shown.x, width: Math.max(shown.width, 2), height });
}

/** @param {Element} svg @param {Block} block @param {number} height @param {Scene} scene */
function drawBlock(svg, block, height, scene) {
  const { setting, em } = scene;
  const box = { ...across(block, scene), height };
  const group = add(svg, "svg:g", { ...marksOf(block, setting), role: "img" });
  add(group, "svg:rect", box);
  if (block.state === "live") {
    const asked = block.asked ?? 0;
    const waste = across(
      { offset: block.offset + asked, size: Math.max(block.size - asked, 0) },
      scene,
    );
    add(group, "svg:rect", { ...waste, height, class: "waste" });
  }
  if (box.width > 3) {
    add(group, "svg:rect", { ...box, class: "edge" });
  }
  if (box.width > em / 2) {
    group.setAttribute("tabindex", "0");
    const x = box.x + box.width / 2;
    const name = firstThatFits(
      block.name ? [block.name, `${block.name.slice(0, 3)}…`] : [block.state],
      box.width,
      scene,
    );
    add(group, "svg:text", { x, y: 0.34 * height, "font-weight": block.name ? 700 : 400 }, name);
    add(
      group,
      "svg:text",
      { x, y: 0.7 * height, class: "small" },
      firstThatFits([shortText(block.size, setting)], box.width / 0.8, scene),
    );
  }
}

/** Labels the blocks' edges where there is room, the focus first. @param {Element} svg @param {number} y @param {Scene} scene */
function drawAddresses(svg, y, scene) {
  const { view, frame } = scene;
  const edges = [
    ...outlinesOf(scene)
      .map(([extent]) => extent.offset)
      .reverse(),
    view.offset,
    endOf(view),
    ...frame.blocks.map((block) => block.offset),
  ];
  /** @type {Extent[]} */
  const taken = [];
  for (const offset of edges.filter((each) => holds(view, { offset: each, size: 0 }))) {
    const text = placeText(offset, scene.setting);
    const { x } = across({ offset, size: 0 }, scene);
    const size = (text.length + 1) * 0.8 * LETTER_EMS * scene.em;
    const room = { offset: Math.min(Math.max(x - size / 2, -5), scene.width - size + 5), size };
    if (!taken.some((other) => overlaps(other, room))) {
      taken.push(room);
      add(svg, "svg:path", { class: "edge", d: `M${x} ${y}v${scene.em / 3}` });
      add(
        svg,
        "svg:text",
        { class: "tick small", x: room.offset + size / 2, y: y + 0.9 * scene.em },
        text,
      );
    }
  }
}

/** @param {Scene} scene */
function drawBar(scene) {
  const svg = emptied("bar");
  const height = 3.6 * scene.em;
  svg.style.height = `${height + 1.7 * scene.em}px`;
  add(svg, "svg:rect", { class: "unknown", width: scene.width, height });
  let drawnTo = -1; // of several blocks in one pixel, one is enough
  for (const block of scene.frame.blocks.filter((each) => overlaps(each, scene.view))) {
    const box = across(block, scene);
    if (box.width >= 1 || box.x >= drawnTo) {
      drawBlock(svg, block, height, scene);
      drawnTo = box.x + 1;
    }
  }
  add(svg, "svg:rect", { class: "edge", width: scene.width, height });
  drawAddresses(svg, height, scene);
  const harms = (scene.frame.harms ?? []).map(
    (harm) => /** @type {[Extent, string]} */ ([harm, "harm"]),
  );
  for (const [extent, kind] of [...outlinesOf(scene), ...harms]) {
    const box = across(extent, scene);
    if (overlaps(extent, scene.view)) {
      add(svg, "svg:rect", { x: box.x, width: Math.max(box.width, 2), height, class: kind });
    }
  }
}

// ---- The tree

/** Each node stands under its part of the bar. @param {Scene} scene */
function drawTree(scene) {
  const { setting, view, em } = scene;
  const svg = emptied("tree");
  const [edges, nodes] = [add(svg, "svg:g"), add(svg, "svg:g")];
  const top = powerAbove(view.size + 1) / 2;
  const bottom = Math.min(
    top,
    Math.max(scene.least, powerAbove((view.size * 0.8 * em) / scene.width)),
  );
  const rows = Math.log2(top / bottom) + 1;
  const pitch = Math.min(3.2, 13.5 / rows) * em;
  const height = Math.min(1.6 * em, 0.7 * pitch);
  svg.style.height = `${(rows - 1) * pitch + height + 0.8 * em}px`;

  /** @param {Extent} node @param {Block[]} around @param {string} [from] its parent's foot */
  const visit = (node, around, from) => {
    const inside = around.filter((block) => overlaps(block, node));
    const leaf = inside.findLast((block) => holds(block, node));
    const span = across(node, scene);
    const [x, y] = [span.x + span.width / 2, Math.log2(top / node.size) * pitch + 2];
    const isDrawn = holds(view, node);
    if (isDrawn) {
      const width = Math.min(span.width - 3, 4.2 * em);
      const box = { x: x - width / 2, y, width, height, rx: 0.3 * em };
      const group = add(
        nodes,
        "svg:g",
        leaf ? marksOf(leaf, setting) : { class: inside.length ? "split" : "unknown" },
      );
      const size = shortText(node.size, setting);
      add(edges, "svg:path", { class: "edge", d: from ? `M${from}L${x} ${y}` : "" });
      add(group, "svg:rect", box);
      add(group, "svg:rect", { ...box, class: "edge" });
      const texts = leaf?.name
        ? [`${leaf.name} ${size}`, leaf.name]
        : [leaf?.size === node.size || !leaf ? size : "…"];
      add(
        group,
        "svg:text",
        { x, y: y + height / 2, class: "small" },
        firstThatFits(texts, width / 0.8, scene),
      );
      for (const [, kind] of outlinesOf(scene).filter(([extent]) => isSame(extent, node))) {
        add(group, "svg:rect", { ...box, class: kind });
      }
    }
    if (isDrawn && (leaf !== undefined || inside.length === 0)) {
      return;
    }
    if (node.size <= bottom) {
      add(nodes, "svg:text", { x, y: y + height + 0.4 * em, class: "small" }, isDrawn ? "⋮" : "");
      return;
    }
    for (const half of halvesOf(node).filter((each) => overlaps(each, view))) {
      visit(half, inside, isDrawn ? `${x} ${y + height}` : undefined);
    }
  };
  visit({ offset: 0, size: powerAbove(setting.memory) }, scene.frame.blocks);
}

// ---- The free lists, and the rest

/** A student's lists are shown as they are, also where they hold a live block or a circle.
 * @param {Scene} scene @param {Record<string, string>} lists */
function drawOwnLists({ setting, frame }, lists) {
  const table = emptied("lists");
  for (const [name, offsets] of Object.entries(lists)) {
    const row = add(table, "tr");
    add(row, "th", { scope: "row" }, name);
    const cell = add(row, "td");
    for (const offset of offsets.split(", ")) {
      const block = frame.blocks.find((each) => placeText(each.offset, setting) === offset);
      add(cell, "span", block ? marksOf(block, setting) : { "data-block": "" }, offset);
    }
  }
}

/** Without buddies, each row has the blocks of up to its size. @param {Scene} scene */
function drawLists({ setting, frame, least, view }) {
  const table = emptied("lists");
  const vacant = frame.blocks.filter(
    (block) => block.state === "free" || block.state === "deferred",
  );
  const top = setting.hasNoBuddies
    ? powerAbove(setting.memory)
    : powerAbove(setting.memory + 1) / 2;
  const showsEmpty = Math.log2(top / least) < MOST_ROWS;
  for (let size = top; size >= least; size /= 2) {
    const own = vacant.filter((block) => powerAbove(block.size) === size);
    const isFar = !setting.hasNoBuddies && size > view.size * 2 ** (MOST_ROWS / 2);
    if (!showsEmpty && (own.length === 0 || isFar)) {
      continue;
    }
    const row = add(table, "tr");
    add(row, "th", { scope: "row" }, (setting.hasNoBuddies ? "≤ " : "") + shortText(size, setting));
    const cell = add(row, "td");
    /** @param {Block} block */
    const isFocus = (block) => frame.focus !== undefined && isSame(block, frame.focus);
    own.sort((one, other) =>
      setting.tie === "newest" ? (other.freed ?? 0) - (one.freed ?? 0) : 0,
    );
    const shown = own.filter((block, index) => index < MOST_IN_A_LIST || isFocus(block));
    for (const block of shown) {
      add(
        cell,
        "span",
        marksOf(block, setting),
        `at ${placeText(block.offset, setting)}`,
      ).classList.toggle("is-focus", isFocus(block));
    }
    cell.append(own.length > shown.length ? `and ${own.length - shown.length} more` : "");
  }
  const hidesLarger =
    !showsEmpty && !setting.hasNoBuddies && top > view.size * 2 ** (MOST_ROWS / 2);
  add(table, "caption", { class: "small" }, hidesLarger ? "Zoom out for the larger sizes." : "");
}

/** @param {Scene} scene */
function drawBits({ setting, frame, least }) {
  const table = emptied("bits");
  const block = frame.half ?? (frame.buddy && frame.focus);
  if (block === undefined) {
    return;
  }
  const last = least >= setting.factor ? setting.factor : 1;
  const digits = Math.log2(powerAbove(setting.memory) / last);
  const flipped = digits - 1 - Math.log2(block.size / last);
  add(
    table,
    "caption",
    {},
    `offset XOR ${shortText(block.size, setting)}${last > 1 ? `; the last bit is ${shortText(last, setting)}` : ""}`,
  );
  for (const [name, { offset }] of Object.entries({ block, buddy: buddyOf(block) })) {
    const row = add(table, "tr");
    const bits = Math.floor(offset / last)
      .toString(2)
      .padStart(digits, "0");
    add(row, "td", {}, name);
    add(row, "td", {}, shortText(offset, setting));
    const cell = add(row, "td", {}, bits.slice(0, flipped));
    add(cell, "b", {}, bits[flipped]);
    cell.append(bits.slice(flipped + 1));
  }
}

/** The legend lists only the kinds of block that this run has. @param {Run} run */
function drawLegend({ setting, steps }) {
  const states = new Set(steps.flatMap((step) => step.come.map((block) => block.state)));
  const entries = {
    live: "requested",
    waste: !setting.hidesSizes && "internal fragmentation",
    free: states.has("free") && "free",
    deferred: states.has("deferred") && "deferred: free, but not merged yet",
    untouched: states.has("untouched") && "not used yet",
    unknown:
      setting.tie === undefined &&
      (setting.hidesFree || steps.some((step) => step.harms)) &&
      "in no known block",
    focus: "this block",
    buddy: !setting.hasNoBuddies && !setting.hidesFree && "its buddy",
    harm: steps.some((step) => step.harms?.length) && "the harm",
  };
  const legend = emptied("legend");
  for (const [kind, text] of Object.entries(entries).filter(([, text]) => text)) {
    const entry = add(legend, "span");
    const swatch = add(entry, "svg:svg", { "aria-hidden": "true" });
    add(swatch, "svg:rect", { class: kind, width: "100%", height: "100%", stroke: "#555555" });
    entry.append(String(text));
  }
}

/** @param {Scene} scene */
function drawScene(scene) {
  const { setting, frame } = scene;
  const hasTree = !setting.hasNoBuddies && !setting.hidesSizes;
  drawOverview(scene);
  drawBar(scene);
  byId("tree-part").hidden = !hasTree;
  if (hasTree) {
    drawTree(scene);
  }
  byId("lists-part").hidden = Boolean(setting.hidesFree);
  byId("lists-title").textContent = setting.hasNoBuddies ? "Free blocks" : "Free lists";
  if (frame.lists) {
    drawOwnLists(scene, frame.lists);
  } else {
    drawLists(scene);
  }
  drawBits(scene);
  const { free, waste } = totalsOf(frame.blocks);
  byId("totals").textContent =
    (setting.hidesFree ? "" : `Free in all: ${sizeText(free, setting)}\n`) +
    (setting.hidesSizes ? "" : `Internal fragmentation: ${sizeText(waste, setting)}`);
}
