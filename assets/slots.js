// Asks the server for each slot's view whenever the study changes, and again while the work is pending.
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  // A request is answered within a few seconds. One that is not was lost, as when the server restarts.
  const LOST_AFTER_MS = 8000;
  const RETRY_MS = 2000;
  const SILENT = "The server is not answering.";
  // Two views built at once slow each other, so a quick answer goes first, and is drawn while its tab is built.
  const ANSWER_FIRST_MS = 300;
  const DRAFT_WORDS = { estimate: "Estimate. Working out the exact answer", exact: "Exact. Adding what stands beside it" };
  const slots = new Map(); // element -> {element, ask, address, state, draft, error, behind, replied}

  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const answerSlot = () => [...slots.values()].find(({ ask }) => ask.part === "answer" && !ask.brief);
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  function show(slot, state) {
    slot.state = state;
    // A tab stays quiet about what the answer above it already says.
    const answer = answerSlot();
    for (const each of slots.values()) {
      const repeated = each !== answer && each.state === answer?.state && each.error === answer.error;
      const marks = [repeated && each.state !== "done" && "repeated", each.draft, each.draft && "draft"];
      each.element.className = ["slot", each.state, ...marks.filter(Boolean)].join(" ");
      each.element.dataset.address = each.address;
      const [own, above] = [each, answer].map((one) => one?.element.querySelector(".origin"));
      if (own && each.ask.part === "tab") own.hidden = own.textContent === above?.textContent;
    }
    if (state !== "busy") slot.element.querySelector(".status").replaceChildren();
  }

  function showProgress(slot, words, fraction) {
    const status = slot.element.querySelector(".status");
    if (!status.firstChild) {
      const cancel = make("button", { className: "button", textContent: "Cancel" });
      cancel.dataset.action = "cancel";
      status.appendChild(make("div", { className: "progress" })).append(make("span"), make("progress"), cancel);
    }
    const [label, bar] = status.firstChild.children;
    words = DRAFT_WORDS[slot.draft] ?? words;
    if (label.textContent !== `${words}…`) label.textContent = `${words}…`;
    bar.setAttribute("aria-label", words);
    fraction === undefined ? bar.removeAttribute("value") : (bar.value = fraction);
  }

  function fault(error) {
    const props = { className: "notice error", role: "alert", children: error };
    return { error, body: { namespace: "dash_html_components", type: "Div", props } };
  }

  // The server's reply, or one that says why there is none yet.
  async function request(ask) {
    const lost = new AbortController();
    const timer = setTimeout(() => lost.abort(), LOST_AFTER_MS);
    let words = SILENT;
    try {
      const headers = { "Content-Type": "application/json" };
      const response = await fetch("/_slot", { method: "POST", headers, body: JSON.stringify(ask), signal: lost.signal });
      clearTimeout(timer);
      if (response.ok) return await response.json();
      if (response.headers.get("Content-Type")?.startsWith("text/plain")) words = (await response.text()).trim();
      // The server itself has answered, and would answer the same again. A proxy says 502 to 504.
      if (response.status === 500) return fault(words === SILENT ? "Sunramp ran into a fault of its own." : words);
    } catch {
      clearTimeout(timer);
    }
    return { pending: true, words: `${words} Trying again`, retry: true };
  }

  // A button such as "Next day" keeps the focus when the view that holds it is replaced.
  function focusAgain(slot, label) {
    if (document.activeElement !== document.body && !slot.element.contains(document.activeElement)) return;
    [...slot.element.querySelectorAll("a")].find((link) => link.textContent === label)?.focus({ preventScroll: true });
  }

  async function send(slot, changes) {
    const ask = { ...slot.ask, cancel: false, ...changes };
    const current = () => slot.ask === ask && slot.element.isConnected;
    Object.assign(slot, { ask, error: undefined, behind: null, draft: null, unread: undefined });
    slot.element.style.removeProperty("--held");
    show(slot, "busy");
    if (ask.part === "tab") await Promise.race([answerSlot()?.replied, pause(ANSWER_FIRST_MS)]);
    for (let again = false, stage = 0, early = null; current(); again = true) {
      const reply = await (slot.replied = early ?? request({ ...ask, again, stage }));
      if (!current()) return;
      // The server goes on while a draft is drawn.
      early = reply.following && !slot.behind ? request({ ...ask, again: true, stage: reply.following }) : null;
      slot.unread = reply.error ? undefined : reply.unread;
      if (reply.pending) {
        showProgress(slot, reply.words, reply.fraction);
        if (reply.retry) await pause(RETRY_MS);
      } else if (sunramp.onPage(`body-${ask.watcher}`)) {
        // The sentence keeps the height of its draft, so that nothing below it moves up.
        const sentence = slot.draft && slot.element.querySelector(".sentence");
        if (sentence) slot.element.style.setProperty("--held", `${sentence.getBoundingClientRect().height}px`);
        const refocus = slot.element.contains(document.activeElement) && document.activeElement.closest("a")?.textContent;
        clientside.set_props(`body-${ask.watcher}`, { children: reply.body });
        await pause(0); // React draws in between
        if (refocus) requestAnimationFrame(() => focusAgain(slot, refocus));
        requestAnimationFrame(() => window.dispatchEvent(new Event("slotdrawn")));
      }
      if (!current()) return;
      if (slot.behind) return send(slot, slot.behind);
      if (reply.pending) continue;
      slot.draft = reply.following ? (reply.estimate ? "estimate" : "exact") : null;
      if (slot.draft) {
        stage = reply.following;
        sunramp.fieldError(ask.watcher);
        show(slot, "busy");
        showProgress(slot, "", 0);
        continue;
      }
      slot.error = reply.error;
      sunramp.fieldError(ask.watcher, reply.field, reply.error);
      return show(slot, ask.cancel ? "cancelled" : reply.error ? "failed" : "done");
    }
  }

  // A query without the settings that only other views show.
  function asRead(slot, query) {
    const values = new URLSearchParams(query);
    for (const name of slot.unread ?? []) values.delete(name);
    return values.toString();
  }

  function follow(slot) {
    if (slot.ask.on !== location.pathname) return;
    slot.address = location.search;
    const tab = slot.ask.part === "tab" ? new URLSearchParams(location.search).get("tab") : null;
    const wanted = { query: sunramp.studyQuery(), tab };
    if (slot.ask.tab === tab && asRead(slot, slot.ask.query) === asRead(slot, wanted.query)) {
      slot.behind = null;
      show(slot, slot.state);
    } else if (slot.state === "busy" && document.querySelector(".field-slider :active")) {
      // While a slider is dragged, let the request under way draw its frame; then ask for the latest.
      slot.behind = wanted;
    } else {
      send(slot, wanted);
    }
  }

  window.addEventListener("addresschange", () => slots.forEach(follow));

  new MutationObserver(() => {
    for (const { element, ask } of slots.values()) {
      if (!element.isConnected && slots.delete(element)) sunramp.fieldError(ask.watcher);
    }
    for (const element of document.querySelectorAll(".slot")) {
      if (slots.has(element)) continue;
      slots.set(element, { element, ask: JSON.parse(element.dataset.wanted), state: "busy" });
      follow(slots.get(element));
    }
  }).observe(document.documentElement, { subtree: true, childList: true });

  document.addEventListener("click", (event) => {
    const action = event.target.closest?.("button")?.dataset.action;
    for (const slot of slots.values()) {
      if (action === "cancel" && slot.state === "busy") send(slot, { cancel: true });
      if (action === "resume" && slot.state === "cancelled") send(slot);
    }
  });
})();
