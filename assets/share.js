// The Share dialog: copies the link, fetches the report and the workbook, and saves and opens study files.
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  const WORK = ["report", "workbook", "save", "open"];
  const part = (name) => document.getElementById(`share-${name}`);
  const dialog = () => document.getElementById("share");
  const boxes = (within = dialog()) => [...within.querySelectorAll('[role="checkbox"]')];
  const ticked = (box) => box.getAttribute("aria-checked") === "true";
  let task = null; // the AbortController of the work under way
  let chosenOn = null; // the page for which the ticks were last set

  function say(text, failed = false) {
    Object.assign(part("message"), { textContent: text, className: failed ? "error" : "" });
  }

  function showProgress(words, fraction) {
    part("progress").querySelector("span").textContent = `${words}…`;
    part("progress").querySelector("progress").value = fraction;
  }

  function markBusy() {
    part("progress").hidden = !task;
    for (const action of WORK) dialog().querySelector(`[data-share="${action}"]`).disabled = Boolean(task);
  }

  // A short report: this page's answer, or from any other page the answers of all. Disabled tabs always come with theirs.
  function tickDefaults() {
    const pages = boxes().filter((box) => box.dataset.title);
    const here = pages.filter((box) => `/${box.dataset.word}` === location.pathname);
    for (const box of boxes()) box.setAttribute("aria-checked", box.disabled || (here.length ? here : pages).includes(box));
    chosenOn = location.pathname;
    suggestTitle();
  }

  // That of the one chosen page, or the section's own for several.
  function suggestTitle() {
    const pages = boxes().filter((box) => box.dataset.title && ticked(box));
    part("title").placeholder = (pages.length === 1 ? pages[0] : part("title").closest("section")).dataset.title;
  }

  function choice() {
    const words = boxes().filter((box) => box.dataset.word && ticked(box)).map((box) => box.dataset.word);
    return words.filter((word) => words.includes(word.split(":")[0]));
  }

  async function copy() {
    let copied = true;
    try {
      await navigator.clipboard.writeText(part("link").value);
    } catch {
      // Browsers offer the clipboard API only over https and on localhost.
      part("link").focus();
      part("link").select();
      copied = document.execCommand("copy");
    }
    say(copied ? "The link is copied." : "This browser does not let a page copy. The link is selected: copy it yourself.", !copied);
  }

  async function post(route, body, signal) {
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body), signal };
    const response = await fetch(`/share/${route}`, request);
    if (response.ok) return response;
    const explained = response.headers.get("Content-Type")?.startsWith("text/plain");
    throw new Error(explained ? await response.text() : `The server failed with status ${response.status}. Try again.`);
  }

  // Ask until the job is done. The server holds each request for a moment, which sets the pace.
  async function finished(route, body, signal) {
    const watcher = crypto.getRandomValues(new Uint32Array(3)).join("-");
    signal.addEventListener("abort", () => post("cancel", { watcher }).catch(() => {}));
    for (;;) {
      const response = await post(route, { ...body, watcher }, signal);
      if (response.status !== 202) return response;
      const { words, fraction } = await response.json();
      showProgress(words, fraction);
    }
  }

  async function run(work) {
    task = new AbortController();
    say("");
    showProgress("Starting", 0);
    markBusy();
    try {
      say(await work(task.signal));
    } catch (failure) {
      const text = failure instanceof TypeError ? "The server is not answering. Try again." : failure.message;
      task.signal.aborted ? say("Cancelled.") : say(text, true);
    }
    task = null;
    markBusy();
  }

  const save = (href, name) => Object.assign(document.createElement("a"), { href, download: name }).click();

  async function download(kind, signal) {
    const heading = { title: part("title").value.trim() || part("title").placeholder, about: part("about").value };
    const response = await finished(kind, { query: sunramp.studyQuery(), choice: choice(), methods: ticked(part("methods")), ...heading }, signal);
    const name = decodeURIComponent(response.headers.get("Content-Disposition").split("UTF-8''")[1]);
    const address = URL.createObjectURL(await response.blob());
    save(address, name);
    setTimeout(() => URL.revokeObjectURL(address), 60_000);
    return `${name} is in your downloads.`;
  }

  async function saveStudy(signal) {
    await finished("check", { query: sunramp.studyQuery() }, signal);
    const tab = new URLSearchParams(location.search).get("tab") ?? "";
    save(`/share/study?${sunramp.studyQuery()}&${new URLSearchParams({ page: location.pathname, tab, title: part("title").value })}`, "");
    return "The study file is on its way to your downloads.";
  }

  async function openStudy(file, signal) {
    const upload = { files: [file] };
    let address;
    try {
      await sunramp.sendFiles(upload, signal, ({ label, fraction }) => showProgress(label, fraction));
      ({ address } = await (await finished(`open/${upload.id}`, {}, signal)).json());
    } finally {
      if (upload.id) await fetch(`/uploads/${upload.id}/discard`, { method: "POST" }).catch(() => {});
    }
    location.assign(address);
    return `Opened ${file.name}.`;
  }

  // Title, About and the operator's copy belong to the study, so they travel with its link and its file.
  function keepEntries() {
    const entries = { "report.title": part("title").value.trim(), "report.about": part("about").value.trim(), "report.prices": ticked(part("no-prices")) ? "false" : "" };
    const address = new URLSearchParams(location.search);
    const changes = Object.entries(entries).filter(([name, text]) => text !== (address.get(name) ?? ""));
    if (changes.length) sunramp.change(Object.fromEntries(changes.map(([name, text]) => [name, text || null])));
    part("link").value = location.href;
  }

  function showEntries() {
    const address = new URLSearchParams(location.search);
    part("title").value = address.get("report.title") ?? "";
    clientside.set_props("share-title", { value: part("title").value });
    part("about").value = address.get("report.about") ?? "";
    part("no-prices").setAttribute("aria-checked", ["false", "0", "no", "off"].includes(address.get("report.prices")?.toLowerCase()));
  }

  function showDialog() {
    if (chosenOn !== location.pathname) tickDefaults();
    showEntries();
    part("link").value = location.href;
    part("local").hidden = !/^(localhost|127\.[\d.]+|\[::1\])$/.test(location.hostname);
    markBusy();
    if (!dialog().open) dialog().showModal();
  }

  // Also for a study file that is dropped on the Data page.
  sunramp.openStudyFile = function (file) {
    showDialog();
    if (!task) run((signal) => openStudy(file, signal));
  };

  const actions = {
    show() {
      showDialog();
      copy();
    },
    copy,
    close: () => dialog().close(),
    toggle(box) {
      box.setAttribute("aria-checked", !ticked(box));
      if (box === part("no-prices")) keepEntries();
      suggestTitle();
    },
    every(button) {
      const tabs = boxes(button.nextElementSibling).filter((box) => !box.disabled);
      const wanted = !tabs.every(ticked);
      for (const box of tabs) box.setAttribute("aria-checked", wanted);
    },
    report: () => run((signal) => download("report", signal)),
    workbook: () => run((signal) => download("workbook", signal)),
    save: () => run(saveStudy),
    open(button) {
      const picker = Object.assign(document.createElement("input"), { type: "file", accept: button.dataset.accept });
      picker.onchange = () => sunramp.openStudyFile(picker.files[0]);
      picker.click();
    },
    cancel: () => task?.abort(),
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.("[data-share]");
    if (button) actions[button.dataset.share](button);
  });
  document.addEventListener("change", (event) => [part("title"), part("about")].includes(event.target) && keepEntries());
  // Only the backdrop belongs to the dialog itself.
  document.addEventListener("pointerdown", (event) => event.target === dialog() && dialog().close());
  window.addEventListener("popstate", () => dialog()?.close());
})();
