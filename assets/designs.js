// The editor of the designs to compare. The address holds them as text, such as "name=Offer A,kwh=5000; kwh=0".
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  const NAME = "compare.designs";
  const TYPING_MS = 500;
  const OWN_BOX = ["name", "kwh", "kw", "price", "controller", "sizing"];

  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };
  const escaped = (text) => text.replace(/[,;]|%(?=2C|3B|25)/g, encodeURIComponent);
  // "0,5" can only be a decimal comma. "1,500" could be either, and is left for the server to refuse.
  const number = (text) => (/^(\d+,(\d{1,2}|\d{4,})|0,\d+)$/.test(text) ? text.replace(",", ".") : text);

  // Each design as its own boxes' texts, and `more` for the rest.
  function read(text) {
    return text.split(";").map((part) => part.trim()).filter(Boolean).map((part) => {
      const design = {};
      const more = [];
      for (const pair of part.split(/,(?=\s*[\w.]+\s*=)/)) {
        const [, key, value] = pair.match(/^\s*([\w.]+)\s*=(.*)$/s) ?? [];
        OWN_BOX.includes(key) ? (design[key] = value.trim().replace(/%(2C|3B|25)/g, decodeURIComponent)) : more.push(pair.trim());
      }
      return { ...design, more: more.join(", ") };
    });
  }

  function written(design) {
    const value = (key) => escaped(key === "name" ? design.name : number(design[key]));
    const pairs = OWN_BOX.filter((key) => design[key]).map((key) => `${key}=${value(key)}`);
    const more = design.more.replace(/;/g, ",").replace(/,\s+(?=[\w.]+\s*=)/g, ",");
    return [...pairs, more].filter(Boolean).join(",") || "kwh=";
  }

  function row(design, place, known, save, remove) {
    let typing;
    const box = (key, label, placeholder, className = "") => {
      const input = make("input", { value: design[key] ?? "", placeholder, autocomplete: "off", ariaLabel: `Design ${place}: ${label}` });
      input.oninput = () => {
        design[key] = input.value.trim();
        clearTimeout(typing);
        typing = setTimeout(save, TYPING_MS);
      };
      return make("label", { className }, label, input);
    };
    const cross = make("button", { className: "remove", ariaLabel: `Remove design ${place}`, title: "Remove", onclick: remove }, "×");
    const more = box("more", "Other settings", "such as rule.limit=5", "whole");
    if (design.sizing || (design.controller === "none" && Number(design.kwh) === 0)) {
      const label = design.sizing ? `${known.sizing[design.sizing] ?? design.sizing}, from sizing` : known.controllers.none;
      const line = make("p", { className: "whole" }, design.name ? `${design.name}: ${label}` : label);
      return make("div", { className: "period" }, line, ...(design.more ? [more] : []), cross);
    }
    const choices = Object.entries({ "": "The study's", ...known.controllers });
    const options = choices.map(([value, text]) => make("option", { value, selected: value === (design.controller ?? "") }, text));
    const list = make("select", { ariaLabel: `Design ${place}: Controller` }, ...options);
    list.onchange = () => save((design.controller = list.value));
    return make(
      "div", { className: "period" },
      box("name", "Name", "", "whole"),
      box("kwh", "kWh", ""), box("kw", "kW", "by C-rate"), box("price", "Price", "the study's"),
      make("label", { className: "whole" }, "Controller", list), more, cross,
    );
  }

  function draw() {
    const field = document.querySelector(`[data-field="${NAME}"]`);
    if (!field) return;
    const known = JSON.parse(field.dataset.designs);
    const address = new URLSearchParams(location.search);
    const current = address.get(NAME) || known.opening;
    const editor = field.querySelector(".periods") ?? field.appendChild(make("div", { className: "periods" }));
    if (editor.dataset.text === current) return;
    const designs = read((editor.dataset.text = current));
    field.toggleAttribute("data-rows", true);
    const text = () => designs.map(written).join("; ");
    // An edit inside a row is drawn already, and drawing it again would take the focus away.
    const save = () => editor.isConnected && sunramp.change({ [NAME]: (editor.dataset.text = text()) });
    const redraw = (focused) => {
      sunramp.change({ [NAME]: text() || null });
      editor.querySelector(focused)?.focus();
    };
    const add = () => {
      const ratedKw = Number(new URLSearchParams(location.search).get("plant.rated_kw")) || known.ratedKw;
      const size = String(Number((ratedKw / 5).toPrecision(2)));
      const name = [..."ABCDEF"].map((letter) => `Offer ${letter}`).find((each) => !designs.some((design) => design.name === each));
      designs.push({ name, kwh: size, kw: size, more: "" });
      redraw(`[aria-label="Design ${designs.length}: kWh"]`);
    };
    const remove = (index) => () => (designs.splice(index, 1), redraw(":scope > .button"));
    const rows = designs.map((design, index) => row(design, index + 1, known, save, remove(index)));
    const button = make("button", { className: "button", onclick: add, disabled: designs.length >= known.most }, "Add a design");
    editor.replaceChildren(...rows, button, make("small", {}, "0 kWh: no battery. Price 0: already owned."));
  }

  window.addEventListener("addresschange", draw);
  // The page's form arrives after its address.
  new MutationObserver(() => document.querySelector(`[data-field="${NAME}"]:not(:has(.periods))`) && draw())
    .observe(document.documentElement, { subtree: true, childList: true });
})();
