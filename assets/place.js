// Fetches a place's weather. The work goes on while another page is open, and the study moves there when it is done.
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const datasetInUse = () => new URLSearchParams(location.search).get("data.dataset");
  const notice = make("div", { id: "place-fetching" });
  let fetching = false;

  // The notice stands in the step, or floats over any other page.
  function place() {
    const parent = document.getElementById("place-notice") ?? document.body;
    if (notice.hasChildNodes() && notice.parentNode !== parent) parent.append(notice);
    document.getElementById("place-fetch")?.toggleAttribute("disabled", fetching);
  }
  const pageChanges = new MutationObserver(place);

  function say(text, level, ...buttons) {
    Object.assign(notice, { className: `notice ${level}`, role: level === "error" ? "alert" : "status" });
    notice.replaceChildren(make("p", { textContent: text }), ...buttons);
    document.body.toggleAttribute("data-fetching", fetching);
    pageChanges.observe(document.querySelector("main"), { subtree: true, childList: true });
    place();
  }

  function clear() {
    if (fetching) return;
    pageChanges.disconnect();
    document.body.removeAttribute("data-fetching");
    notice.replaceChildren();
    notice.remove();
    place();
  }

  function fail(text) {
    const upload = make("a", { className: "button", href: "/data", textContent: "Upload a file", onclick: () => setTimeout(clear) });
    Object.assign(upload.dataset, { changes: "{}", path: "/data" });
    const links = make("div", { className: "links" });
    links.append(upload, make("button", { className: "button", textContent: "Close", onclick: clear }));
    say(`${text} The study keeps the data that it had.`, "error", links);
  }

  async function fetchWeather() {
    if (fetching) return;
    const text = document.getElementById("place-text").value;
    const chosen = document.querySelector("#place-others input").value;
    const before = datasetInUse();
    fetching = true;
    say(`Fetching the weather for ${(chosen || text).slice(0, 80)}…`, "info");
    try {
      const response = await fetch("/_place", { method: "POST", body: new URLSearchParams({ text, chosen, query: location.search }) });
      const explained = response.headers.get("Content-Type")?.startsWith("text/plain");
      if (!response.ok) throw new Error(explained ? await response.text() : `The server failed with status ${response.status}.`);
      const changes = await response.json();
      // Data that was chosen meanwhile is the later wish.
      if (datasetInUse() === before) sunramp.change(changes);
      fetching = false;
      clear();
    } catch (failure) {
      fetching = false;
      fail(failure instanceof TypeError ? "The server is not answering." : failure.message);
    }
  }

  document.addEventListener("click", (event) => event.target.closest?.("#place-fetch") && fetchWeather());
  document.addEventListener("keydown", (event) => event.key === "Enter" && event.target.id === "place-text" && fetchWeather());
  document.addEventListener("input", (event) => event.target.id === "place-text" && clear());
})();
