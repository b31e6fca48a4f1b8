"use strict";

// Keep what a signed-in user has typed. The browser asks before such a page is left, and a form
// that the site could not take is held in this tab, to be sent again.
(() => {
  const { user, posted } = document.body.dataset;
  const TEXT = "textarea, input:is([type=text], [type=number], [type=date], [type=email], [type=url], :not([type]))";
  const SENT = "ringtrial.sent";
  const HELD = "ringtrial.held";
  const TOKEN = "csrfmiddlewaretoken";

  // Storage can be switched off or full, and a form must be sent all the same.
  function stored(key, value) {
    try {
      if (value === undefined) return JSON.parse(sessionStorage.getItem(key));
      if (value) sessionStorage.setItem(key, JSON.stringify(value));
      else sessionStorage.removeItem(key);
    } catch { /* nothing is held */ }
    return null;
  }

  const isKept = (form) => Boolean(user) && form?.getAttribute("method") === "post" && !form.querySelector("[type=password]");
  const refused = posted ? document.querySelectorAll("main form:has(.is-invalid, .alert-danger)") : [];
  const typedIn = new Set([...refused].filter((form) => isKept(form) && form.querySelector(TEXT)));

  for (const name of ["input", "paste"]) {
    document.addEventListener(name, ({ target }) => {
      if (target.matches?.(TEXT) && isKept(target.form)) typedIn.add(target.form);
    });
  }
  document.addEventListener("ringtrial:edited", ({ target: form }) => isKept(form) && typedIn.add(form));
  document.addEventListener("htmx:afterRequest", ({ detail }) => detail.successful && typedIn.delete(detail.elt));
  window.addEventListener("beforeunload", (event) => {
    if ([...typedIn].some((form) => form.isConnected)) event.preventDefault();
  });

  // A form that gave a download left its page standing, and is not waiting for an answer.
  document.addEventListener("click", ({ target }) => target.closest("a[href]") && stored(SENT, null));

  window.addEventListener("submit", ({ target: form, submitter, defaultPrevented }) => {
    if (defaultPrevented) return;
    stored(SENT, null);
    if (form.matches("[data-forget-typing]")) stored(HELD, null);
    if (!typedIn.delete(form) && !(posted && isKept(form) && form.querySelector(TEXT))) return;
    const entries = [...new FormData(form, submitter)].filter(([name]) => name !== TOKEN);
    stored(SENT, {
      user,
      title: document.title.replace(/ · Ringtrial$/, ""),
      address: new URL(submitter?.getAttribute("formaction") ?? form.getAttribute("action") ?? "", location).href,
      enctype: form.enctype,
      fields: entries.filter(([, value]) => typeof value === "string"),
      hadFile: entries.some(([, value]) => value.size > 0),
    });
  });

  function offer(held) {
    const form = document.getElementById("held-typing").content.firstElementChild.cloneNode(true);
    form.querySelector("[data-title]").textContent = held.title;
    form.querySelector("[data-file]").hidden = !held.hadFile;
    Object.assign(form, { action: held.address, enctype: held.enctype });
    for (const [name, value] of held.fields) {
      form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
    }
    // After the listener above, which has no reason to keep a form of hidden fields.
    form.addEventListener("formdata", () => {
      stored(SENT, held);
      stored(HELD, null);
    });
    form.querySelector("[type=button]").addEventListener("click", () => {
      stored(HELD, null);
      form.remove();
    });
    document.getElementById("main").prepend(form);
  }

  const obstacle = document.querySelector("[data-not-saved]");
  const sent = stored(SENT);
  stored(SENT, null);
  if (sent && (!user || obstacle)) stored(HELD, sent);
  const held = stored(HELD);
  if (held && !user) document.getElementById("typing-is-held").hidden = false;
  else if (held && held.user !== user) stored(HELD, null);
  else if (held && obstacle?.dataset.notSaved !== "hold") offer(held);
})();
