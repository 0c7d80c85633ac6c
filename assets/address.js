// The address holds the study. Controls and links write to it, and everything on the page follows it.
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  const STUDY_VERSION = "1";
  // Edits of one value within this time, such as a slider's drag, make one step of the browser's history.
  const ONE_EDIT_MS = 1200;
  let lastEdit = { names: "", at: 0 };
  sunramp.coarse = new Set(); // the datasets that the server has called too coarse to show ramps

  // An empty address opens a preset by becoming its link. Every other address keeps its meaning, "?v=1" alone too.
  const start = JSON.parse(document.querySelector('meta[name="sunramp-start"]').content);
  if (!location.search) history.replaceState({}, "", `${location.pathname}?${start.query}${location.hash}`);
  let ratedKw; // the last rating that was a number

  const current = () => new URLSearchParams(location.search);
  const spelled = (params) => params.toString().replace(/%2C/g, ",").replace(/%3A/g, ":");

  // A preset's DC rating and sides would not fit another rating, so the first follows it and the others are dropped.
  function followRating(params) {
    const [before, now] = [current(), params].map((each) => Number((each.get("plant.rated_kw") ?? start.ratedKw).replace(",", ".")));
    ratedKw = before > 0 ? before : ratedKw;
    if (!(now > 0) || now === ratedKw) return;
    const ratio = start.dcRatios.find((each) => Math.abs(params.get("plant.dc_kw") / ratedKw - each) < 1e-6);
    if (ratio) params.set("plant.dc_kw", Number((now * ratio).toPrecision(10)));
    const sides = ["plant.east_west_m", "plant.north_south_m"];
    if (start.sides.includes(sides.map((name) => params.get(name)).join(" "))) sides.forEach((name) => params.delete(name));
  }

  // The address after some changes, where null restores a default.
  function addressWith(changes, path) {
    const [pathname, anchor] = (path || location.pathname).split("#");
    const params = current();
    if (pathname !== location.pathname) {
      [...params.keys()].filter((name) => !name.includes(".") && name !== "v").forEach((name) => params.delete(name));
    }
    const own = sunramp.ownValues(changes);
    for (const [name, text] of Object.entries(changes)) {
      if (!own.includes(name)) text === null ? params.delete(name) : params.set(name, text);
    }
    // A column, a period and a site belong to the dataset that they were chosen for.
    if ("data.dataset" in changes && changes["data.dataset"] !== current().get("data.dataset")) {
      ["data.column", "data.start", "data.end"].filter((name) => !(name in changes)).forEach((n) => params.delete(n));
      for (const [name, text] of Object.entries(sunramp.siteOf(changes["data.dataset"]))) {
        if (!(name in changes)) text === null ? params.delete(name) : params.set(name, text);
      }
      // So does the need for generated seconds. It is written into the link, so that no older link changes its meaning.
      if (!("data.generate" in changes)) {
        sunramp.coarse.has(changes["data.dataset"]) ? params.set("data.generate", "true") : params.delete("data.generate");
      }
    }
    if ("plant.rated_kw" in changes && !("plant.dc_kw" in changes)) followRating(params);
    const version = params.get("v") || STUDY_VERSION;
    params.delete("v");
    return `${pathname}?v=${encodeURIComponent(version)}` + (params.size ? `&${spelled(params)}` : "") + (anchor ? `#${anchor}` : "");
  }

  // Dash throws when told to change a component that has left with its page, and the callback under way is then lost.
  sunramp.onPage = (id) => {
    const { getLayout, stringifyId } = window.dash_component_api;
    return stringifyId(getLayout(id)?.props?.id ?? "") === stringifyId(id);
  };

  // The part of the address that results depend on.
  sunramp.studyQuery = () => spelled(new URLSearchParams([...current()].filter(([n]) => n.includes(".") || n === "v")));

  // Apply changes to the study, on this page or at another path.
  sunramp.change = function (changes, path) {
    const target = addressWith(changes, path);
    if (target === location.pathname + location.search + location.hash) return;
    const names = Object.keys(changes).join();
    const from = location.pathname;
    new URL(target, location).pathname !== from ? sunramp.letGo() : sunramp.holdStill();
    const continued = !path && names === lastEdit.names && names !== "tab" && Date.now() - lastEdit.at < ONE_EDIT_MS;
    sunramp.rememberSite();
    history[continued ? "replaceState" : "pushState"]({}, "", target);
    sunramp.rememberSite(changes);
    lastEdit = { names, at: Date.now() };
    if (location.pathname !== from) {
      window.dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
      window.scrollTo(0, 0);
    }
    announce();
  };

  // Go back to an earlier study, on this page and tab.
  sunramp.restore = function (query) {
    const ofPage = [...current()].filter(([name]) => !name.includes(".") && name !== "v");
    sunramp.holdStill();
    history.pushState({}, "", `${location.pathname}?${spelled(new URLSearchParams([...new URLSearchParams(query), ...ofPage]))}`);
    lastEdit = { names: "", at: 0 };
    announce();
  };

  function announce() {
    window.dispatchEvent(new Event("addresschange"));
    clientside.set_props("address", { data: location.search });
    markMenu();
  }

  function markMenu() {
    for (const link of document.querySelectorAll(".top nav a")) {
      link.dataset.path === location.pathname ? link.setAttribute("aria-current", "page") : link.removeAttribute("aria-current");
    }
  }

  sunramp.start = function () {
    window.dispatchEvent(new Event("addresschange"));
    requestAnimationFrame(markMenu);
    return location.search;
  };
  window.addEventListener("popstate", () => {
    sunramp.letGo();
    announce();
  });

  // A link's target depends on the address, so it is worked out just before it is followed or copied.
  for (const type of ["pointerover", "focusin", "click"]) {
    document.addEventListener(type, (event) => {
      const link = event.target.closest?.("a[data-changes]");
      if (!link) return;
      const changes = JSON.parse(link.dataset.changes);
      link.href = addressWith(changes, link.dataset.path);
      if (type !== "click" || event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      sunramp.reportChanges(link.textContent, changes, () => sunramp.follow(changes, link, link.dataset.path || location.pathname));
    });
  }
})();
