"use strict";

const order = document.querySelector("[data-order]");

order.addEventListener("click", ({ target }) => {
  if (!target.dataset.move) return;
  const row = target.closest("li");
  const isUp = target.dataset.move === "up";
  const neighbour = isUp ? row.previousElementSibling : row.nextElementSibling;
  if (!neighbour.matches("[data-movable]")) return;
  // Moving the neighbour leaves the focus on the button, so the key can be pressed again.
  if (isUp) row.after(neighbour);
  else row.before(neighbour);
  row.scrollIntoView({ block: "nearest" });
  order.classList.add("reordered");
  const said = document.querySelector("[data-moved]");
  said.textContent = `${said.dataset.moved} ${[...order.children].indexOf(row) + 1}`;
});

// The dates on the page no longer hold once anything is changed.
order.closest("form").addEventListener("input", () => order.classList.add("reordered"));
