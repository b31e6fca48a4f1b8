"use strict";

document.addEventListener("click", async ({ target }) => {
  if (target.matches("[data-print]")) window.print();
  if (target.dataset.appendTo) {
    const field = document.getElementById(target.dataset.appendTo);
    field.value = `${field.value}\n\n${target.previousElementSibling.textContent}`.trim();
    field.focus();
  }
  if (target.matches("[data-copy]")) {
    const field = target.previousElementSibling;
    field.select();
    // The clipboard is closed to pages served without TLS; the text is then left selected.
    if (!navigator.clipboard) return;
    await navigator.clipboard.writeText(field.value);
    target.textContent = target.dataset.copy;
  }
});

document.addEventListener("change", ({ target }) => {
  if (!target.matches("input[type=file][data-limit]")) return;
  const tooLarge = [...target.files].some((file) => file.size > Number(target.dataset.limit));
  target.setCustomValidity(tooLarge ? target.dataset.refusal : "");
  target.reportValidity();
});

// Fields that come back from the server hold what was sent, and lack what was typed since.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (!detail.shouldSwap || !detail.target.matches("[data-keep-typed]")) return;
  const fields = [...detail.target.querySelectorAll("input[id], textarea[id], select[id]")];
  const focused = document.activeElement;
  const { selectionStart, selectionEnd } = focused;
  const restore = () => {
    for (const old of fields) {
      const field = document.getElementById(old.id);
      if (!field) continue;
      Object.assign(field, { value: old.value, checked: old.checked });
      if (old === focused && selectionStart != null) field.setSelectionRange(selectionStart, selectionEnd);
    }
  };
  document.addEventListener("htmx:afterSwap", restore, { once: true });
});

// The server reads nothing of a form that is past its limits, so such a form stays on its page.
function limitPassed(form) {
  const limits = JSON.parse(document.body.dataset.formLimits || "null");
  if (!limits) return "";
  const texts = [...new FormData(form)].filter(([, value]) => typeof value === "string")
    .map(([name, value]) => [name, value.replaceAll("\n", "\r\n")]);
  const sent = form.enctype === "multipart/form-data" ? texts : [new URLSearchParams(texts)];
  if (texts.length >= limits.fields[0]) return limits.fields[1];
  return new Blob(sent.map((each) => `${each}&`)).size > limits.bytes[0] ? limits.bytes[1] : "";
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  form.querySelector("[data-past-limit]")?.remove();
  const refusal = limitPassed(form);
  if (!refusal) return;
  event.preventDefault();
  event.stopPropagation();
  const alert = Object.assign(document.createElement("div"), {
    className: "alert alert-danger", role: "alert", tabIndex: -1, textContent: refusal,
  });
  alert.dataset.pastLimit = "";
  form.prepend(alert);
  alert.focus();
}, true);

const DOUBLE_CLICK_MS = 1500;

document.addEventListener("submit", (event) => {
  const form = event.target;
  const repeated = Date.now() - Number(form.dataset.sentAt ?? 0) < DOUBLE_CLICK_MS;
  if (repeated || (form.dataset.ask && !window.confirm(form.dataset.ask))) {
    event.preventDefault();
  } else {
    form.dataset.sentAt = Date.now();
  }
});

for (const select of document.querySelectorAll("select[data-guess-zone]")) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if ([...select.options].some((option) => option.value === zone)) select.value = zone;
}

// The content security policy allows no style attribute, so a timeline's bars are placed here.
for (const bar of document.querySelectorAll("[data-place]")) {
  for (const rule of bar.dataset.place.split(";")) bar.style.setProperty(...rule.split(":"));
}

// A phone shows no scroll bar, so 0.43 cut off at the edge would pass for 0.4.
const SCROLLERS = ".doc-scroll, .table-responsive";

function markCutEdges(box) {
  const hidden = box.scrollWidth - box.clientWidth;
  if (hidden > 1) box.dataset.hint = document.body.dataset.sideways;
  else delete box.dataset.hint;
  box.classList.toggle("cut-left", box.scrollLeft > 1);
  box.classList.toggle("cut-right", hidden - box.scrollLeft > 1);
}

// The hint changes the height, which an observer may not do while it is being called.
const sizes = new ResizeObserver((changes) => requestAnimationFrame(() => {
  for (const { target } of changes) if (target.isConnected) markCutEdges(target.closest(SCROLLERS));
}));

function watchScrollers() {
  sizes.disconnect();
  for (const box of document.querySelectorAll(SCROLLERS)) {
    for (const part of [box, ...box.children]) sizes.observe(part);
  }
}

watchScrollers();
document.addEventListener("htmx:afterSettle", watchScrollers);
document.addEventListener("scroll", ({ target }) => target.matches?.(SCROLLERS) && markCutEdges(target), true);

document.querySelector(".is-invalid")?.focus();
