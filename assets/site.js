// A site belongs to the data that it was entered for. It leaves the address with that dataset, and comes back with it.
// The browser remembers it and not the store, so that no link changes its meaning.
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  const NAMES = ["plant.latitude", "plant.longitude", "use.site_tz"];
  const siteIn = (params) => Object.fromEntries(NAMES.map((name) => [name, params.get(name)]));

  sunramp.siteInAddress = () => siteIn(new URLSearchParams(location.search));

  sunramp.siteOf = function (dataset) {
    try {
      return siteIn(new URLSearchParams(localStorage.getItem(`site of ${dataset}`) ?? ""));
    } catch {
      return siteIn(new URLSearchParams()); // the browser allows no storage
    }
  };

  // An address without a site, such as an older link, erases none unless the `changes` have just cleared it.
  sunramp.rememberSite = function (changes = {}) {
    const dataset = new URLSearchParams(location.search).get("data.dataset");
    const entered = Object.entries(sunramp.siteInAddress()).filter(([, text]) => text);
    if (!dataset || !(entered.length || NAMES.some((name) => name in changes))) return;
    try {
      localStorage.setItem(`site of ${dataset}`, new URLSearchParams(entered));
    } catch {
      // The site is then entered again.
    }
  };
})();
