"use strict";

// Sorts and filters the long tables inside [data-sortable]. A paged table does that on the server.
(() => {
  const LONG = 8;
  const POWERS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
  const words = new Intl.Collator(document.documentElement.lang, { numeric: true });

  function numberIn(text) {
    const plain = text.replace(/[\s\u202f]/g, "").replaceAll("−", "-").replace("⁻", "-")
      .replace(/[⁰¹²³⁴-⁹]/g, (digit) => POWERS.indexOf(digit)).replace("×10", "e");
    const found = /^[<>]?([-+]?\d+(?:\.\d+)?(?:e-?\d+)?)\W*$/.exec(plain);
    return found ? Number(found[1]) : NaN;
  }

  // Rows with nothing in the column stay last, whichever way it is sorted.
  function sort(table, heading, column, original) {
    const order = { ascending: "descending", descending: "" }[heading.ariaSort] ?? "ascending";
    for (const each of table.tHead.querySelectorAll("[aria-sort]")) each.removeAttribute("aria-sort");
    if (order) heading.ariaSort = order;
    const isNumeric = heading.matches(".doc-numeric, .text-end");
    const keyed = original.map((row) => {
      const cell = row.cells[column];
      const text = cell && cell.colSpan === 1 ? cell.textContent.trim() : "";
      const key = isNumeric ? numberIn(text) : text;
      return { row, key, isEmpty: isNumeric ? Number.isNaN(key) : !text };
    });
    const sign = order === "descending" ? -1 : 1;
    const compare = (a, b) => (isNumeric ? a.key - b.key : words.compare(a.key, b.key));
    if (order) keyed.sort((a, b) => a.isEmpty - b.isEmpty || (a.isEmpty ? 0 : sign * compare(a, b)));
    table.tBodies[0].append(...keyed.map(({ row }) => row));
  }

  function filterFor(table, rows, { sortable: label, shown }) {
    const input = Object.assign(document.createElement("input"), {
      type: "search", className: "form-control form-control-sm", placeholder: label,
      ariaLabel: [label, table.caption?.textContent].filter(Boolean).join(": "),
    });
    const count = Object.assign(document.createElement("span"), { ariaLive: "polite" });
    const folded = (text) => text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replaceAll("−", "-");
    input.addEventListener("input", () => {
      const sought = folded(input.value).split(/\s+/).filter(Boolean);
      // Words match from their start, so that "satisfactory" leaves out "unsatisfactory".
      for (const row of rows) {
        const text = ` ${folded([...row.cells].map((cell) => cell.textContent).join(" "))}`.replace(/\s/g, " ");
        row.hidden = !sought.every((word) => text.includes(/^\w/.test(word) ? ` ${word}` : word));
      }
      const left = rows.filter((row) => !row.hidden).length;
      count.textContent = sought.length ? shown.replace("{n}", left).replace("{all}", rows.length) : "";
    });
    const box = Object.assign(document.createElement("div"), { className: "table-filter" });
    box.append(input, count);
    return box;
  }

  function prepare() {
    for (const table of document.querySelectorAll("[data-sortable] table:not([data-is-sortable])")) {
      const rows = [...table.tBodies[0]?.rows ?? []];
      if (rows.length < LONG || table.tBodies.length > 1 || !table.tHead || table.querySelector(".doc-group")) continue;
      table.dataset.isSortable = "";
      [...[...table.tHead.rows].at(-1).cells].forEach((heading, column) => {
        if (!heading.textContent.trim()) return;
        const button = Object.assign(document.createElement("button"), { type: "button", className: "sorter" });
        button.append(...heading.childNodes);
        button.addEventListener("click", () => sort(table, heading, column, rows));
        heading.append(button);
      });
      const scroller = table.closest(".doc-scroll, .table-responsive") ?? table;
      scroller.before(filterFor(table, rows, table.closest("[data-sortable]").dataset));
    }
  }

  prepare();
  document.addEventListener("htmx:afterSettle", prepare);
})();
