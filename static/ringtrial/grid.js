"use strict";

// Tables of inputs: add rows, and spread a block pasted from a spreadsheet over the cells.

const NO_RESULT = /^(n[./]? ?[admr]\.?|none|not .*|lo[dq]|bdl)$/i;

function addRow(grid) {
  const total = document.getElementById(grid.dataset.total);
  const index = Number(total.value);
  const row = grid.querySelector("template").innerHTML;
  grid.tBodies[0].insertAdjacentHTML(
    "beforeend",
    row.replaceAll("__prefix__", index).replaceAll("__row__", index + 1),
  );
  total.value = index + 1;
  return grid.tBodies[0].lastElementChild;
}

function inputsIn(row) {
  return [...row.querySelectorAll("input[type=text]")];
}

function beginsWithNominalValues(lines, fields) {
  const number = (text) => parseFloat(text.replace(",", ".").replace("−", "-"));
  const repeats = (cells, i) => number(cells[0]) === Number(fields[i]?.dataset.nominal);
  return lines.length > 1 && lines[0].length > 1 && lines.every(repeats);
}

const folded = (text) => text.normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}%]/gu, "");

// Whether a pasted cell is the heading of the field's column, with its unit or with none.
function isHeadingOf(text, field) {
  const cell = field.closest("td");
  const heading = field.closest("table").tHead?.rows[0].cells[cell.cellIndex]?.textContent ?? "";
  const label = cell.dataset.label ?? "";
  const names = [heading, label, label.split("(")[0], field.name];
  return Boolean(folded(text)) && names.map(folded).includes(folded(text));
}

function looksLikeHeaders([first, second = []], fields) {
  const isWord = (text) => /^\p{L}/u.test(text) && !NO_RESULT.test(text);
  const numeric = (cells) => cells.filter((text, i) => text && fields[i]?.matches(".number"));
  const own = numeric(first);
  const namesItself = first.some((text, i) => fields[i] && isHeadingOf(text, fields[i]));
  // Columns of replicates are often headed 1, 2, 3.
  const counts = own.length > 1 && own.every((text, i) => text === String(i + 1));
  return (own.length > 0 && own.every(isWord))
    || (namesItself && (counts || !own.some((text) => /^\P{L}*\d/u.test(text))))
    || (counts && /^\D+$/.test(first[0]) && numeric(second).some((text) => /[.,]/.test(text)));
}

function refusePaste(field, message) {
  field.setCustomValidity(message);
  field.reportValidity();
  setTimeout(() => field.setCustomValidity(""), 4000);
}

document.addEventListener("click", ({ target }) => {
  if (target.dataset.addRow) {
    inputsIn(addRow(document.getElementById(target.dataset.addRow)))[0].focus();
  }
});

document.addEventListener("paste", (event) => {
  const grid = event.target.closest("[data-grid]");
  const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
  if (!grid || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  const lines = text.split(/\r?\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
  const rows = [...grid.tBodies[0].rows].filter((row) => !row.matches(".row-fault"));
  const top = rows.indexOf(event.target.closest("tr"));
  const left = inputsIn(rows[top]).indexOf(event.target);
  const width = inputsIn(rows[top]).length - left;
  const room = grid.dataset.total ? 200 : rows.length - top;
  const fields = inputsIn(rows[top]).slice(left);
  if (looksLikeHeaders(lines, fields)) {
    if (!lines[0].every((cell, i) => !cell || (fields[i] && isHeadingOf(cell, fields[i])))) {
      refusePaste(event.target, document.body.dataset.withHeaders);
      return;
    }
    lines.shift();
  }
  if (beginsWithNominalValues(lines, rows.slice(top).map((row) => inputsIn(row)[left]))) {
    refusePaste(event.target, event.target.dataset.withNominal);
    return;
  }
  // A block that does not fit is probably misplaced, so none of it is taken.
  if (lines.length > room || lines.some((cells) => cells.slice(width).some(Boolean))) {
    refusePaste(event.target, grid.dataset.overflow);
    return;
  }
  lines.forEach((cells, i) => {
    const inputs = inputsIn(rows[top + i] ?? addRow(grid)).slice(left);
    cells.slice(0, width).forEach((cell, j) => (inputs[j].value = cell));
  });
});
