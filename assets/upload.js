// Sends files to the server in pieces, follows their reading, and reads them again after each correction.
// The work goes on while another page is open; the Data page only shows where it stands.
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  const SMALLEST_PIECE = 2 ** 17;
  const PIECE_MS = 1000; // a piece's size follows the speed of the line
  const RETRY_MS = [500, 1500, 4000, 8000];
  // What an option says is about the value that another option had.
  const RESETS = { column: ["quantity", "unit", "negative"], quantity: ["unit"], sheet: ["column"] };

  let upload = null; // {id, options, purpose, target, before, addedFrom, stop}, and the reply of its last good reading
  let shown = { turn: 0 }; // what the server draws: {id}, {dataset} or {refused}
  let working = null; // {label, fraction}

  class Refusal extends Error {}
  class Silence extends Error {}

  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const json = (value) => new Blob([JSON.stringify(value)], { type: "application/json" });
  const address = () => new URLSearchParams(location.search);
  const inUse = (dataset) => [...address().values()].includes(dataset);

  async function request(method, url, body, signal) {
    for (const pause of [...RETRY_MS, null]) {
      try {
        const response = await fetch(url, { method, body, signal });
        if (response.ok) return await response.json();
        if (response.status < 500 && response.status !== 429) {
          const plain = response.headers.get("Content-Type")?.startsWith("text/plain");
          throw new Refusal(plain ? await response.text() : `The server refused the upload (status ${response.status}).`);
        }
      } catch (failure) {
        if (failure instanceof Refusal || signal?.aborted) throw failure;
      }
      // Only the pieces of a file are worth waiting for the network to come back.
      if (!pause || (!navigator.onLine && method !== "PUT")) break;
      if (working) paint({ ...working, label: "The server is not answering. Trying again" });
      await new Promise((resume) => setTimeout(resume, pause));
    }
    throw new Silence(method === "PUT" ? "The server is not answering, or the file cannot be read." : "The server is not answering.");
  }

  // The server draws the other notices, so this one has to do without it.
  function sayUnreached(text, again) {
    const notice = make("div", { className: "notice error unreached", role: "alert" });
    notice.append(make("p", { textContent: text }), make("button", { className: "button", textContent: "Try again", onclick: again }));
    document.querySelector(".data-top")?.append(notice);
  }
  const clearUnreached = () => document.querySelector(".unreached")?.remove();

  // What the button that led here wants a file for. It holds for one upload.
  function purpose() {
    const asked = address().get("for");
    return [...document.querySelectorAll(".drop [data-for]")].some((each) => each.dataset.for === asked) ? asked : "";
  }

  function paint(now = working) {
    working = now;
    const zone = document.querySelector(".data-top");
    if (!zone) return;
    for (const heading of zone.querySelectorAll("[data-for]")) heading.hidden = heading.dataset.for !== purpose();
    zone.toggleAttribute("data-working", Boolean(working));
    zone.querySelector(".upload-label").textContent = working ? `${working.label}…` : "";
    const bar = zone.querySelector("progress");
    working?.fraction ? (bar.value = working.fraction) : bar.removeAttribute("value");
  }

  // The controls must not stay beside the report on other data, as after Back.
  window.addEventListener("addresschange", () => {
    if (upload?.dataset && !working && !inUse(upload.dataset)) close();
    paint();
  });

  // Wait until the server has drawn what is shown, or an answered question would come back for that time.
  async function drawn(signal) {
    const stale = () => document.querySelector(`.data-top [data-turn]:not([data-turn="${shown.turn}"])`);
    for (let tries = 200; tries && stale() && !signal.aborted; tries--) await new Promise((resume) => setTimeout(resume, 25));
  }

  function show(state) {
    shown = { ...state, turn: shown.turn + 1 };
    if (document.querySelector(".data-top")) clientside.set_props("upload", { data: shown });
  }

  function drop() {
    upload?.stop.abort();
    if (upload?.id) navigator.sendBeacon(`/uploads/${upload.id}/discard`);
    upload = null;
    clearUnreached();
    paint(null);
  }

  function close(state = {}) {
    drop();
    show(state);
  }

  // Run one step of the current upload. Starting another step, or dropping the upload, ends it quietly.
  async function attempt(step) {
    upload.stop.abort();
    const { signal } = (upload.stop = new AbortController());
    clearUnreached();
    try {
      await step(upload, signal);
      await drawn(signal);
      if (!signal.aborted) paint(null);
    } catch (failure) {
      if (signal.aborted) return;
      if (!(failure instanceof Silence)) return close({ refused: failure.message });
      paint(null);
      const lost = upload.dataset ? "The correction has not been made" : "The files have not been read";
      sayUnreached(`${failure.message} ${lost}, and the study is as it was.`, () => attempt(step));
    }
  }

  function start(files) {
    if (!files.length) return;
    if (files.length === 1 && files[0].name.endsWith(".sunramp")) return sunramp.openStudyFile(files[0]);
    close();
    files.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
    upload = { files, options: {}, purpose: purpose(), target: address().get("as"), before: location.search, stop: new AbortController() };
    attempt(async (own, signal) => {
      await sunramp.sendFiles(own, signal, paint);
      await read(own, signal);
    });
  }

  function add(files) {
    if (!files.length) return;
    attempt(async (own, signal) => {
      const first = await sunramp.sendFiles({ files }, signal, paint, `/uploads/${own.id}/files`);
      own.addedFrom ??= first;
      await read(own, signal);
    });
  }

  // Go on with the files that a stored dataset was read from.
  function reopen(dataset) {
    drop();
    upload = { before: "", stop: new AbortController() };
    attempt(async (own, signal) => {
      Object.assign(own, await request("GET", `/datasets/${dataset}/reading`, undefined, signal));
      show({ dataset });
      await drawn(signal);
      sunramp.letGo();
      document.getElementById("understood")?.scrollIntoView({ block: "center" });
    });
  }

  // Send `own.files`, and set `own.id` to the id of their upload. Return the number that the first has in it.
  sunramp.sendFiles = async function (own, signal, paint, route = "/uploads") {
    const megabytes = (bytes) => (bytes / 2 ** 20).toLocaleString("en", { maximumFractionDigits: bytes < 2 ** 24 ? 1 : 0 });
    const total = own.files.reduce((sum, file) => sum + file.size, 0);
    paint({ label: "Uploading", fraction: 0 });
    const { id, most, first = 0 } = await request("POST", route, JSON.stringify(own.files.map(({ name, size }) => ({ name, size }))));
    own.id = id;
    if (signal.aborted) navigator.sendBeacon(`/uploads/${id}/discard`);
    let [sent, size] = [0, 2 * SMALLEST_PIECE];
    for (const [number, file] of own.files.entries()) {
      for (let offset = 0; offset < file.size; ) {
        const [piece, began] = [file.slice(offset, offset + size), performance.now()];
        await request("PUT", `/uploads/${id}/${first + number}/${offset}`, piece, signal);
        const suited = (piece.size * PIECE_MS) / (performance.now() - began + 1);
        if (piece.size === size) size = Math.round(Math.max(Math.min(suited, 4 * size, most), SMALLEST_PIECE));
        offset += piece.size;
        sent += piece.size;
        paint({ label: `Uploading, ${megabytes(sent)} of ${megabytes(total)} MB`, fraction: sent / total });
      }
    }
    return first;
  };

  async function read(own, signal) {
    const asked = new URLSearchParams({ for: own.purpose });
    if (own.dataset) asked.set("corrects", own.dataset);
    if (own.addedFrom) asked.set("added_from", own.addedFrom);
    let reply = { pending: "Reading", fraction: 0 };
    while (reply.pending) {
      paint({ label: reply.pending, fraction: reply.fraction });
      reply = await request("POST", `/uploads/${own.id}/reading?${asked}`, JSON.stringify(own.options), signal);
    }
    if (reply.refused) throw new Refusal(reply.refused);
    if (!reply.dataset) return show({ id: own.id });
    if (reply.coarse) sunramp.coarse.add(reply.dataset);
    sunramp.change({ for: null, as: null, ...(await changesFor(own, reply, signal)) });
    Object.assign(own, reply, { addedFrom: null });
    show({ dataset: reply.dataset });
  }

  // The changes that put a new dataset into the study: in the place of one that it corrects or that is gone, or else as usual.
  async function changesFor(own, reply, signal) {
    const corrects = reply.as === own.as && inUse(own.dataset) ? own.dataset : "";
    const query = corrects ? location.search : own.before;
    const asked = new URLSearchParams(query).get("again") ?? "";
    const replaced = await request("POST", "/share/again", json({ query, dataset: reply.dataset, usual: reply.as, asked, corrects }), signal);
    const changes = without([own.dataset]);
    if (Object.keys(replaced).length) {
      if (!corrects || reply.coarse === own.coarse) changes["data.generate"] = address().get("data.generate");
      return { ...changes, ...sunramp.siteInAddress(), ...replaced };
    }
    const name = reply.as.endsWith("prices") && /^\w+\.\w*prices$/.test(own.target) ? own.target : reply.as;
    if (name !== "data.dataset") return { ...changes, [name]: reply.dataset, [`${name}_column`]: null };
    // A site that was entered before any data is the plant's.
    const keepsSite = corrects || !(address().get(name) || reply.has_site);
    return { ...changes, ...(keepsSite && sunramp.siteInAddress()), [name]: reply.dataset };
  }

  // The changes that take some datasets out of the study, with the columns that were chosen from them.
  function without(datasets) {
    const names = [...address()].filter(([, value]) => datasets.includes(value)).map(([name]) => name);
    const columns = names.map((name) => `${name.replace(/_dataset$/, "")}_column`).filter((name) => address().has(name));
    return Object.fromEntries([...names, ...columns].map((name) => [name, null]));
  }

  function correct(name, text) {
    if (!upload?.id) return;
    for (const stale of [name, ...(RESETS[name] ?? [])]) delete upload.options[stale];
    if (text) upload.options[name] = text;
    attempt(read);
  }

  sunramp.corrected = function () {
    for (const { id, value } of clientside.callback_context.inputs_list[0]) {
      const text = String(value ?? "").trim();
      const edited = clientside.callback_context.triggered_id?.name === id.name && id.turn === shown.turn;
      if (edited && text !== decodeURIComponent(id.shown)) correct(id.name, text);
    }
  };

  // Dash sends a new name by itself, and says nothing if that fails.
  sunramp.renameUnreached = async function () {
    const reply = await fetch("/healthz", { cache: "no-store" }).catch(() => null);
    return reply?.ok ? clientside.no_update : "The server is not answering, so the name is not saved. Press Enter here to try again.";
  };

  // Dash has no plain file input, and its own upload sends whole files as base64.
  sunramp.dataPageOpened = function () {
    (function mount(tries) {
      const zone = document.querySelector(".drop");
      if (!zone) return tries && requestAnimationFrame(() => mount(tries - 1));
      if (!zone.querySelector("input")) {
        const input = make("input", { type: "file", multiple: true, hidden: true });
        input.onchange = () => {
          const files = [...input.files];
          input.dataset.adds && upload?.id ? add(files) : start(files);
          input.value = input.dataset.adds = "";
        };
        zone.append(input);
      }
      paint();
    })(600);
    return shown;
  };

  async function remove(dataset, which) {
    clearUnreached();
    try {
      const { deleted } = await request("DELETE", `/datasets/${dataset}${which}`);
      if (deleted.includes(upload?.dataset)) drop();
      sunramp.change(without(deleted));
      show(upload ? shown : {});
    } catch (failure) {
      if (failure instanceof Silence) sayUnreached(`${failure.message} Nothing has been deleted.`, () => remove(dataset, which));
      else close({ refused: failure.message });
    }
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.("button");
    const { upload: action, option, answer, dataset } = button?.dataset ?? {};
    if (option) correct(option, answer);
    if (action === "correct") reopen(dataset);
    if (action === "delete" && confirm(button.dataset.question)) remove(dataset, "");
    if (action === "delete-earlier" && confirm(button.dataset.question)) remove(dataset, "?earlier");
    if (action === "choose" || action === "add") {
      const input = document.querySelector(".drop input");
      input.dataset.adds = action === "add" ? "yes" : "";
      input.click();
    }
    if (action === "discard") close();
  });

  // The whole page takes a drop: a near miss would otherwise open the file in place of the app.
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      const zone = document.querySelector(".drop");
      if (!zone || !event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      zone.toggleAttribute("data-over", type === "dragover");
      if (type === "drop") start([...event.dataTransfer.files]);
    });
  }

  window.addEventListener("pagehide", () => close());
})();
