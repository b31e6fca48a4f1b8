"use strict";

(() => {
  const form = document.getElementById("budget-editor");
  const TYPED = "input:not([type=hidden]), textarea";
  // typing.js sees typed text by itself, but not a choice or a removed row.
  const edited = () => form.dispatchEvent(new Event("ringtrial:edited", { bubbles: true }));

  // Rows are added and marked, never replaced, so an answer cannot undo what is being typed.
  function follow(template) {
    const list = document.getElementById(template.dataset.rowsFor);
    const present = new Map([...list.children].map((row) => [row.dataset.name, row]));
    const wanted = [...template.content.children].map((row) => present.get(row.dataset.name) ?? row);
    for (const row of present.values()) {
      const unused = !wanted.includes(row);
      row.classList.toggle("unused", unused);
      const fields = [...row.querySelectorAll(`${TYPED}, select`)];
      if (unused && !fields.some((field) => field.selectedIndex ?? field.value)) row.remove();
    }
    // Moving a row would take the focus out of it.
    if (list.contains(document.activeElement)) list.append(...wanted.filter((row) => !list.contains(row)));
    else list.prepend(...wanted);
    template.remove();
    form.querySelectorAll(".budget-input").forEach(showWhatIsNeeded);
  }

  function showWhatIsNeeded(row) {
    const texts = (part) => [...row.querySelectorAll(`[name$=".${part}"]`)].map((field) => field.value.trim());
    if (texts("curve")[0]) {
      row.classList.add("calibrated");
    } else {
      row.classList.toggle("temperature", /^([mµμun]?K|m?([°º˚o]|deg(rees?)?)[ ._]?[CF]|℃|℉)$/i.test(texts("unit")[0]));
    }
    const counts = texts("amount").some((text) => /digit|dgt|count|lsd/i.test(text));
    row.classList.toggle("digits", counts || Boolean(texts("digit")[0]));
  }

  function forgetErrors(part) {
    for (const error of part.querySelectorAll(".invalid-feedback")) error.remove();
    for (const field of part.querySelectorAll(".is-invalid")) {
      field.classList.remove("is-invalid");
      for (const name of ["id", "aria-invalid", "aria-describedby"]) field.removeAttribute(name);
    }
  }

  function addLine(list) {
    const line = list.lastElementChild.cloneNode(true);
    forgetErrors(line);
    for (const field of line.querySelectorAll(TYPED)) field.value = "";
    for (const select of line.querySelectorAll("select")) select.selectedIndex = 0;
    list.append(line);
    line.querySelector("input, select").focus();
  }

  function remove(part) {
    const list = part.parentElement;
    if (part.matches(".budget-line") && list.children.length === 1) addLine(list);
    part.remove();
    const next = list.nextElementSibling;
    (next.matches("button") ? next : next.querySelector("summary")).focus();
    edited();
  }

  form.querySelectorAll(".budget-input").forEach(showWhatIsNeeded);
  form.addEventListener("htmx:afterSwap", () => form.querySelectorAll("[data-rows-for]").forEach(follow));
  form.addEventListener("click", ({ target }) => {
    if (target.matches("[data-add]")) addLine(target.previousElementSibling);
    if (target.matches("[data-calibration]")) {
      target.parentElement.classList.add("calibrated");
      target.parentElement.querySelector(".curve select").focus();
    }
    if (target.dataset.remove) remove(target.closest(target.dataset.remove));
  });
  form.addEventListener("input", ({ target }) => {
    edited();
    forgetErrors(target.closest(".budget-field") ?? target);
    if (target.closest(".budget-input")) showWhatIsNeeded(target.closest(".budget-input"));
  });
})();
