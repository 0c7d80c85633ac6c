// Draws each short table from the cells that its place carries. Every cell is set as text, never as markup.
(function () {
  const drawn = new WeakMap();

  function draw(place) {
    const { head, rows, numeric, highlight } = JSON.parse(place.dataset.cells);
    const table = document.createElement("table");
    const kind = (text, n) => (numeric[n] ? "number" : text.length <= 18 ? "short" : n && text.length > 30 ? "long" : "");
    const fill = (row, tag, texts) =>
      row.append(...texts.map((textContent, n) => Object.assign(document.createElement(tag), { textContent, className: kind(textContent, n) })));
    fill(table.createTHead().insertRow(), "th", head);
    table.querySelectorAll("th").forEach((heading) => (heading.scope = "col"));
    const body = table.createTBody();
    rows.forEach((texts) => fill(body.insertRow(), "td", texts));
    body.rows[highlight ?? -1]?.classList.add("highlight");
    if (place.closest("[data-click]")) for (const row of body.rows) row.tabIndex = 0;
    place.replaceChildren(table);
    drawn.set(place, place.dataset.cells);
  }

  // A click on a row, or Enter, sets the table's parameter. The grid's row ids stay the same when it is sorted.
  function choose(event) {
    const row = event.target.closest?.("[data-click] :is(tbody tr, .ag-row)");
    if (!row || (event.type === "keydown" && event.key !== "Enter")) return;
    const { name, keys } = JSON.parse(row.closest("[data-click]").dataset.click);
    window.dash_clientside.sunramp.follow({ [name]: keys[row.getAttribute("row-id") ?? row.sectionRowIndex] }, row);
  }
  for (const type of ["click", "keydown"]) document.addEventListener(type, choose);

  new MutationObserver(() => {
    for (const place of document.querySelectorAll("[data-cells]")) if (drawn.get(place) !== place.dataset.cells) draw(place);
  }).observe(document.documentElement, { subtree: true, childList: true, attributeFilter: ["data-cells"] });
})();
