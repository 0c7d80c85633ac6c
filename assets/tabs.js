// Links and clicks that lead to a tab, or to the day or event that one shows, bring it into view.
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  // What the link to the page being opened has named. Null once it has been dealt with.
  let arriving = Object.fromEntries(new URLSearchParams(location.search));

  // What the row of tabs says about itself, if it is that of the page in the address.
  function declared() {
    const told = JSON.parse(document.querySelector(".tabs")?.dataset.tabs ?? "null");
    return told?.path === location.pathname ? told : null;
  }

  // The tab that has or once had this id, or else the first.
  sunramp.tabNamed = function (name) {
    const told = declared();
    return told && (Object.hasOwn(told.ids, name) ? told.ids[name][0] : told.first);
  };

  const cardOf = (told, name) => (Object.hasOwn(told.ids, name) ? told.ids[name][1] : "");
  const pickedTab = (told, changes) => Object.entries(told?.picks ?? {}).find(([name]) => changes[name])?.[1];

  // Apply the changes of a link, a point or a row, which is `source`, and show what they lead to.
  sunramp.follow = function (changes, source, path) {
    if (path && path.split("#")[0] !== location.pathname) {
      arriving = changes;
      return sunramp.change(changes, path);
    }
    const told = declared();
    const picked = pickedTab(told, changes);
    const open = sunramp.tabNamed(new URLSearchParams(location.search).get("tab"));
    // A button such as "Next day" stands beside what it changes. A row lies below it.
    const beside = picked === open && source?.closest('.slot[data-part="tab"]') && !source.closest(".card.table");
    const tab = picked && picked !== open ? { tab: picked === told.first ? null : picked } : {};
    sunramp.change({ ...tab, ...changes }, path);
    if (told && (changes.tab || (picked && !beside))) return sunramp.showTab(cardOf(told, changes.tab));
    const chart = [...document.querySelectorAll("[data-shows]")].find((card) => card.dataset.shows in changes);
    if (chart && chart.closest(".slot") !== source?.closest(".slot")) sunramp.showChart(chart);
  };

  window.addEventListener("popstate", () => (arriving = null));

  new MutationObserver(() => {
    const told = arriving && declared();
    if (!told) return;
    if (arriving.tab || pickedTab(told, arriving) === told.first) sunramp.showTab(cardOf(told, arriving.tab));
    arriving = null;
  }).observe(document.documentElement, { subtree: true, childList: true, attributeFilter: ["data-tabs"] });
})();
