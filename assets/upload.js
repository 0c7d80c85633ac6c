// Sends files to the server in pieces, follows their reading, and reads them again after each correction.
// The work goes on while another page is open; the Data page only shows where it stands.
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  const SMALLEST_PIECE = 2 ** 17;
  const PIECE_MS = 1000; // a piece's size follows the speed of the line
  const RETRY_MS = [500, 1500, 4000, 8000];
  const DATASET_NAMES = ["data.dataset", "use.load", "use.import_prices", "use.export_prices"];
  // What an option says is about the value that another option had.
  const RESETS = { column: ["quantity", "unit", "negative"], quantity: ["unit"], sheet: ["column"] };

  let upload = null; // {id, files, options, purpose, dataset, stop}
  let shown = { turn: 0 }; // what the server draws: {id} or {refused}
  let working = null; // {label, fraction}

  class Refusal extends Error {}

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
      if (pause) await new Promise((resume) => setTimeout(resume, pause));
    }
    throw new Refusal("The upload was interrupted: the server did not answer, or the file could not be read. Try again.");
  }

  // What the button that led here wants a file for. It holds for one upload.
  function purpose() {
    const asked = new URLSearchParams(location.search).get("for");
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
  window.addEventListener("addresschange", () => paint());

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
    paint(null);
  }

  // Run one step of the current upload. Starting another step, or dropping the upload, ends it quietly.
  async function attempt(step) {
    upload.stop.abort();
    const { signal } = (upload.stop = new AbortController());
    try {
      await step(upload, signal);
      await drawn(signal);
      if (!signal.aborted) paint(null);
    } catch (failure) {
      if (signal.aborted) return;
      drop();
      show({ refused: failure.message });
    }
  }

  function start(files, earlier = {}) {
    if (!files.length) return;
    if (files.length === 1 && files[0].name.endsWith(".sunramp")) return sunramp.openStudyFile(files[0]);
    drop();
    files.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
    upload = { files, options: earlier.options ?? {}, replaces: earlier.dataset, stop: new AbortController() };
    upload.purpose = earlier.purpose ?? purpose();
    upload.before = earlier.before ?? location.search;
    show({});
    attempt(async (own, signal) => {
      await sunramp.sendFiles(own, signal, paint);
      await read(own, signal);
    });
  }

  // Send `own.files`, and set `own.id` to the id of their upload.
  sunramp.sendFiles = async function (own, signal, paint) {
    const megabytes = (bytes) => (bytes / 2 ** 20).toLocaleString("en", { maximumFractionDigits: bytes < 2 ** 24 ? 1 : 0 });
    const total = own.files.reduce((sum, file) => sum + file.size, 0);
    paint({ label: "Uploading", fraction: 0 });
    const { id, most } = await request("POST", "/uploads", JSON.stringify(own.files.map(({ name, size }) => ({ name, size }))));
    own.id = id;
    if (signal.aborted) navigator.sendBeacon(`/uploads/${id}/discard`);
    let [sent, size] = [0, 2 * SMALLEST_PIECE];
    for (const [number, file] of own.files.entries()) {
      for (let offset = 0; offset < file.size; ) {
        const [piece, began] = [file.slice(offset, offset + size), performance.now()];
        await request("PUT", `/uploads/${id}/${number}/${offset}`, piece, signal);
        const suited = (piece.size * PIECE_MS) / (performance.now() - began + 1);
        if (piece.size === size) size = Math.round(Math.max(Math.min(suited, 4 * size, most), SMALLEST_PIECE));
        offset += piece.size;
        sent += piece.size;
        paint({ label: `Uploading, ${megabytes(sent)} of ${megabytes(total)} MB`, fraction: sent / total });
      }
    }
  };

  async function read(own, signal) {
    let reply = { pending: "Reading", fraction: 0 };
    while (reply.pending) {
      paint({ label: reply.pending, fraction: reply.fraction });
      reply = await request("POST", `/uploads/${own.id}/reading?for=${own.purpose}`, JSON.stringify(own.options), signal);
    }
    if (reply.refused) throw new Refusal(reply.refused);
    if (reply.dataset) {
      const restored = await sunramp.inPlaceOfGone(own.before, reply.dataset, reply.as, signal);
      const usual = { [reply.as]: reply.dataset, ...(reply.as.startsWith("use.") && { [`${reply.as}_column`]: null }) };
      const kept = { "data.generate": new URLSearchParams(location.search).get("data.generate"), ...restored };
      if (reply.coarse) sunramp.coarse.add(reply.dataset);
      sunramp.change({ for: null, ...without(own.dataset ?? own.replaces), ...(Object.keys(restored).length ? kept : usual) });
      if (own.replaces) await fetch(`/datasets/${own.replaces}`, { method: "DELETE" });
      Object.assign(own, { dataset: reply.dataset, replaces: null });
    }
    show({ id: own.id });
  }

  // The changes that take a dataset out of the study.
  function without(dataset) {
    const address = new URLSearchParams(location.search);
    const names = DATASET_NAMES.filter((name) => dataset && address.get(name) === dataset);
    const columns = names.filter((name) => name.startsWith("use.")).map((name) => `${name}_column`);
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

  // Dash has no plain file input, and its own upload sends whole files as base64.
  sunramp.dataPageOpened = function () {
    (function mount(tries) {
      const zone = document.querySelector(".drop");
      if (!zone) return tries && requestAnimationFrame(() => mount(tries - 1));
      if (!zone.querySelector("input")) {
        const input = Object.assign(document.createElement("input"), { type: "file", multiple: true, hidden: true });
        input.onchange = () => {
          const files = [...input.files];
          input.dataset.adds && upload ? start([...upload.files, ...files], upload) : start(files);
          input.value = input.dataset.adds = "";
        };
        zone.append(input);
      }
      paint();
    })(600);
    return shown;
  };

  async function remove(dataset, name) {
    if (!confirm(`Delete “${name}”? Links to it will stop working.`)) return;
    if (upload?.dataset === dataset) drop();
    try {
      sunramp.change(without(dataset));
      await request("DELETE", `/datasets/${dataset}`);
      show(upload ? shown : {});
    } catch (failure) {
      show({ refused: failure.message });
    }
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.("button");
    const { upload: action, option, answer, dataset } = button?.dataset ?? {};
    if (option) correct(option, answer);
    if (action === "delete") remove(dataset, button.closest("li").querySelector("input").value);
    if (action === "choose" || action === "add") {
      const input = document.querySelector(".drop input");
      input.dataset.adds = action === "add" ? "yes" : "";
      input.click();
    }
    if (action === "discard") {
      drop();
      show({});
    }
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

  window.addEventListener("pagehide", () => {
    drop();
    show({});
  });
})();
