// Keeps the form's controls and the address in step, and puts errors beside their fields.
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  const LISTS = ["choice", "dataset", "column", "file"];
  const UNCLEAR = /^-?\d{1,3}(,\d{3})+(\.\d*)?$|^-?\d{1,3}(\.\d{3})+,\d+$/; // as "1,500" and "1.500,5"
  let controls = new Map(); // drawing -> {id, property, props}: what each control on the page was last known to hold
  let formState = { errors: {}, options: {} };
  const otherErrors = new Map(); // source -> {field, error}: found while computing or uploading
  let ignored = {}; // name -> why it plays no part on this page
  let turns = 0;

  const textInAddress = (name, fallback) => new URLSearchParams(location.search).get(name) ?? fallback;

  function valueFor({ kind, name, default: fallback }, held) {
    const text = textInAddress(name, fallback);
    if (kind === "tab") return sunramp.tabNamed(text) ?? held;
    if (kind === "switch") return ["true", "1", "yes", "on"].includes(text.toLowerCase());
    if (kind === "slider") return text !== "" && Number.isFinite(Number(text)) ? Number(text) : held;
    if (kind === "numbers") return text.split(/[\s,;]+/).filter(Boolean);
    // What is being typed stays as it is while it means the same, as an emptied box means the default.
    if (typeof held === "string" && !LISTS.includes(kind) && (textOf(kind, held) || fallback) === text) {
      if (document.activeElement?.closest(".field")?.dataset.field === name) return held;
    }
    return LISTS.includes(kind) ? text || null : text;
  }

  function textOf(kind, value) {
    const text = String(value ?? "").trim();
    // "0,5" can only be a decimal comma. "1,500" could be either, and is left for the server to refuse.
    return kind === "number" && /^-?(\d+,(\d{1,2}|\d{4,})|0,\d+)$/.test(text) ? text.replace(",", ".") : text;
  }

  // One chip for each number that was typed. A number that could be meant in two ways is left out, and said to be.
  function chipsOf(name, typed) {
    const pieces = typed.flatMap((chip) => chip.split(/[\s;]+/)).map((chip) => textOf("number", chip.replace(/^,+|,+$/g, "")));
    const unclear = pieces.find((piece) => UNCLEAR.test(piece));
    const advice = `“${unclear}” can be read in more than one way, and was left out. Type each number without a comma.`;
    unclear ? otherErrors.set(name, { field: name, error: advice }) : otherErrors.delete(name);
    const chips = pieces.filter((piece) => !UNCLEAR.test(piece)).flatMap((piece) => piece.split(",")).filter(Boolean);
    return document.querySelector(`[data-field="${name}"][data-rising]`) ? chips.sort((a, b) => a - b) : chips;
  }

  function refresh() {
    const errors = Object.fromEntries([...otherErrors.values()].map(({ field, error }) => [field, error]));
    Object.assign(errors, formState.errors);
    for (const { id, property, props } of controls.values()) {
      const wanted = { [property]: valueFor(id, props[property]) };
      if (!["slider", "tab"].includes(id.kind)) wanted.error = errors[id.name] ?? null;
      const field = document.querySelector(`[data-field="${id.name}"]`);
      if (id.kind !== "tab") wanted.disabled = id.name in ignored || null;
      if (!["slider", "tab"].includes(id.kind)) wanted.description = ignored[id.name] ?? null;
      if (field?.dataset.unit && id.kind === "number") {
        const [name, fallback, units] = JSON.parse(field.dataset.unit);
        wanted.rightSection = units[textInAddress(name, fallback)] ?? "";
      }
      if (field?.dataset.blank && !textInAddress(id.name, id.default)) {
        const standIn = textInAddress(...JSON.parse(field.dataset.blank));
        if (id.kind === "slider") wanted.value = Number(standIn) || wanted.value;
        else wanted.placeholder = standIn;
      }
      if (formState.options[id.name]) wanted.data = formState.options[id.name];
      const changed = Object.entries(wanted).filter(([k, v]) => JSON.stringify(v) !== JSON.stringify(props[k] ?? null));
      if (!changed.length || !sunramp.onPage(id)) continue;
      Object.assign(props, wanted);
      clientside.set_props(id, Object.fromEntries(changed));
      if (wanted.error) field?.closest("details")?.setAttribute("open", "");
    }
    requestAnimationFrame(hideWhatDoesNotApply);
  }

  function hideWhatDoesNotApply() {
    for (const field of document.querySelectorAll("[data-when]")) {
      const rules = JSON.parse(field.dataset.when);
      field.hidden = !rules.every(([name, fallback, texts]) => texts.includes(textInAddress(name, fallback)));
      if (field.dataset.needs && !textInAddress(field.dataset.needs, "")) field.hidden = true;
    }
  }

  sunramp.showFormState = function (state) {
    formState = state;
    ignored = state.ignored ?? ignored;
    state.coarse.forEach((dataset) => sunramp.coarse.add(dataset));
    refresh();
  };

  window.addEventListener("addresschange", async () => {
    const turn = ++turns;
    refresh();
    // When the server cannot be reached, the slots say so.
    const state = await fetch(`/_form?page=${location.pathname}`, { method: "POST", body: location.search }).then((reply) => reply.json()).catch(() => null);
    if (state && turn === turns) sunramp.showFormState(state);
  });

  sunramp.bindControls = function () {
    const before = controls;
    const edits = {};
    controls = new Map();
    for (const { id, property, value = null } of clientside.callback_context.inputs_list.flat()) {
      const control = before.get(id.drawing) || { id, property, props: { [property]: value } };
      controls.set(id.drawing, control);
      if (JSON.stringify(value) === JSON.stringify(control.props[property])) continue;
      // Where rows stand in for a text box, nobody types in it: this is a late echo of an earlier edit.
      if (document.querySelector(`[data-field="${id.name}"][data-rows]`)) continue;
      control.props[property] = value;
      const text = id.kind === "numbers" ? chipsOf(id.name, value ?? []).join() : textOf(id.kind, value);
      // An emptied list stays empty, so that others can be typed in the place of its default.
      edits[id.name] = text === id.default || (text === "" && id.kind !== "numbers") ? null : text;
    }
    if (Object.keys(edits).length) sunramp.change(edits);
    refresh();
    if (controls.size && !before.has(controls.keys().next().value)) requestAnimationFrame(refresh); // once drawn
    return clientside.callback_context.outputs_list.map(() => clientside.no_update);
  };

  // Show an error beside a field until the same source reports again.
  sunramp.fieldError = function (source, field, error) {
    if (!field && !otherErrors.delete(source)) return;
    if (field) otherErrors.set(source, { field, error });
    refresh();
  };

  async function attach(name, file) {
    try {
      const response = await fetch(`/attachments?name=${encodeURIComponent(file.name)}`, { method: "PUT", body: file });
      if (!response.ok) throw new Error(await response.text());
      sunramp.fieldError(name);
      sunramp.change({ [name]: (await response.json()).id });
    } catch (failure) {
      sunramp.fieldError(name, name, `The upload failed. ${failure.message}`);
    }
  }

  async function deleteDamaged(name) {
    const response = await fetch(`/attachments/${encodeURIComponent(textInAddress(name, ""))}`, { method: "DELETE" });
    response.ok ? sunramp.change({ [name]: null }) : sunramp.fieldError(name, name, await response.text());
  }

  document.addEventListener("click", (event) => {
    const { attach: name, accept, action, detach } = event.target.closest?.("button")?.dataset ?? {};
    if (detach) deleteDamaged(detach);
    if (action === "inputs") document.querySelector(".inputs").scrollIntoView({ behavior: "smooth" });
    if (!name) return;
    const picker = Object.assign(document.createElement("input"), { type: "file", accept });
    picker.onchange = () => attach(name, picker.files[0]);
    picker.click();
  });

  // Leaving an emptied box brings its default back into view.
  document.addEventListener("focusout", (event) => event.target.closest?.(".field") && setTimeout(refresh, 400));
})();
