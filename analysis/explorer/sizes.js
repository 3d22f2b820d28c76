// Sizes and addresses as text, and back.
"use strict";

/**
 * How an exercise or a run writes its numbers.
 * @typedef {object} Notation
 * @property {string} unit "bytes", another plural such as "pages", or "" for none
 * @property {number} factor of the largest unit that is used: 1024 for K
 * @property {boolean} [hasFractions] so that a size may be 3.6K
 * @property {number} [base] the address of offset 0
 * @property {boolean} [isHex]
 */

const KILO = 1024;
const LETTERS = ["", "K", "M", "G", "T"];
const LARGEST_SIZE = 2 ** 50;

/** @param {number} size @param {Notation} notation */
function shortText(size, notation) {
  for (let factor = notation.factor; factor > 1 && size !== 0; factor /= KILO) {
    const places = notation.hasFractions && factor === notation.factor ? 3 : 0;
    const value = Number((size / factor).toFixed(places));
    if (Math.abs(value * factor - size) < 0.001) {
      return value + LETTERS[Math.round(Math.log2(factor) / 10)];
    }
  }
  return String(Number(size.toFixed(3)));
}

/** Like shortText, with "bytes" or "pages". @param {number} size @param {Notation} notation */
function sizeText(size, notation) {
  const text = shortText(size, notation);
  const unit = size === 1 ? notation.unit.slice(0, -1) : notation.unit;
  return /\d$/.test(text) && unit !== "" && size !== 0 ? `${text} ${unit}` : text;
}

/** @param {number} offset @param {Notation} notation */
function placeText(offset, notation) {
  const address = (notation.base ?? 0) + offset;
  return notation.isHex ? `0x${address.toString(16).toUpperCase()}` : shortText(address, notation);
}

/** @param {Extent} extent @param {Notation} notation */
function extentText(extent, notation) {
  return `${sizeText(extent.size, notation)} at ${placeText(extent.offset, notation)}`;
}

/**
 * Reads 100, 1,500, 3.6K, 2 MB, 8 pages or 0x40. `unit` is "bytes" also for K and M.
 * @param {string} text
 * @returns {{value: number, unit: string} | undefined}
 */
function parseSize(text) {
  const plain = text
    .trim()
    .toLowerCase()
    .replace(/(?<=\d),(?=\d{3}\b)/g, "");
  if (/^0x[0-9a-f]+$/.test(plain)) {
    return { value: Number(plain), unit: "hex" };
  }
  const [, number, word] = /^(\d+(?:\.\d{1,3})?|\.\d{1,3})\s*([a-z]*)$/.exec(plain) ?? [];
  const [, letter] = /^([kmgt]?)(?:i?b|bytes?)?$/.exec(word ?? "?") ?? [];
  if (word !== "" && letter !== undefined) {
    return { value: Number(number) * KILO ** LETTERS.indexOf(letter.toUpperCase()), unit: "bytes" };
  }
  const isCounted = /^((page|frame|block|word|unit)s?)?$/.test(word ?? "?");
  return isCounted ? { value: Number(number), unit: word.replace(/(?<=[^s])$/, "s") } : undefined;
}

/** Rounds up to a power of two. @param {number} size */
function powerAbove(size) {
  let power = 1;
  while (power < size) {
    power *= 2;
  }
  return power;
}
