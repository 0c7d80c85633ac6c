// A preset replaces the values of another preset, and keeps those that the planner has entered.
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  const { presets, together, ofRating, ofSite } = JSON.parse(document.querySelector('meta[name="sunramp-start"]').content);

  // The preset that the study has most in common with.
  function startedFrom(now) {
    const likeness = (values) => Object.entries(values).reduce((sum, [name, text]) => sum + (now.get(name) === text ? 1 : -1), 0);
    return presets.reduce((best, each) => (likeness(each) > likeness(best) ? each : best));
  }

  // The names whose values the planner has entered, if these changes are a preset's: a plant with its prices.
  sunramp.ownValues = function (changes) {
    if (!("plant.rated_kw" in changes && "prices.pv_per_kw" in changes)) return [];
    const now = new URLSearchParams(location.search);
    const base = startedFrom(now);
    const isFrom = (values, name) => now.get(name) === (values[name] ?? null);
    // Other buttons copy a preset's prices and cells. A tilt that equals a preset's is a coincidence.
    const isCopied = (name) => now.has(name) && !ofSite.includes(name) && presets.some((values) => isFrom(values, name));
    const own = Object.keys(changes).filter((name) => !ofRating.includes(name) && !isFrom(base, name) && !isCopied(name));
    const whole = together.filter((names) => names.some((name) => own.includes(name))).flat();
    return [...new Set([...own, ...whole])].filter((name) => name in changes && now.get(name) !== changes[name]);
  };
})();
