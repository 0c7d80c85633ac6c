// A button that changes settings out of sight says which, and offers to undo it.
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  const MOST_UNFOLDED = 6;
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const note = () => document.getElementById("changed");
  let shownFor = null; // the study that the note is about

  function inSight(name) {
    return [...document.querySelectorAll(`[data-field="${name}"]`)].some((field) => {
      const { top, bottom } = field.getBoundingClientRect();
      return field.checkVisibility() && top >= 0 && bottom <= innerHeight;
    });
  }

  function close() {
    shownFor = null;
    note()?.replaceChildren();
  }

  function button(textContent, onclick) {
    return make("button", { className: "button", textContent, onclick });
  }

  function list(lead, items) {
    const details = make("details", { open: items.length <= MOST_UNFOLDED });
    const lines = make("ul");
    lines.append(...items.map((textContent) => make("li", { textContent })));
    details.append(make("summary", { textContent: `${lead} ${items.length} setting${items.length > 1 ? "s" : ""}` }), lines);
    return details;
  }

  // Press a button by calling `apply`, and then say what that did.
  sunramp.reportChanges = async function (label, changes, apply) {
    const before = sunramp.studyQuery();
    const kept = sunramp.ownValues(changes);
    const seen = Object.keys(changes).filter(inSight);
    const path = location.pathname;
    apply();
    const after = sunramp.studyQuery();
    if (after === before && !kept.length) return;
    const body = JSON.stringify({ before, after, kept, seen: path === location.pathname ? seen : [] });
    const headers = { "Content-Type": "application/json" };
    const said = await fetch("/_changes", { method: "POST", headers, body }).then((reply) => reply.json()).catch(() => null);
    if (!said || sunramp.studyQuery() !== after || !(said.changed.length || said.kept.length)) return;
    const text = make("div", { className: "text" });
    const buttons = make("div", { className: "links" });
    if (said.changed.length) text.append(list(`“${label}” changed`, said.changed));
    if (said.kept.length) text.append(list("It kept your", said.kept));
    if (after !== before) buttons.append(button("Undo", () => sunramp.restore(before)));
    if (said.kept.length) {
      buttons.append(button("Replace mine too", () => sunramp.change(Object.fromEntries(kept.map((name) => [name, changes[name]])))));
    }
    buttons.append(button("Close", close));
    note().replaceChildren(text, buttons);
    shownFor = after;
  };

  window.addEventListener("addresschange", () => shownFor !== null && shownFor !== sunramp.studyQuery() && close());
  document.addEventListener("keydown", (event) => event.key === "Escape" && close());
})();
