// The editor of time-of-use prices. The address holds them as text, such as "17-20 weekdays nov-mar 0.40; 0-6 0.10".
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
  const DAYS = { "": "All days", weekdays: "Mon–Fri", weekend: "Sat–Sun", "mon-sat": "Mon–Sat", sat: "Sat", sun: "Sun" };
  const TIMES = Array.from({ length: 97 }, (_, n) => `${n >> 2}${n % 4 ? `:${(n % 4) * 15}` : ""}`);
  const WRITTEN = /^(?:([\d:]+)-([\d:]+) )?(?:(weekdays|weekend|mon-sat|sat|sun) )?(?:([a-z]{3})(?:-([a-z]{3}))? )?(\S+)$/;
  const USUAL_PRICES = { "use.import_periods": "0.25", "use.export_periods": "0.05", "hybrid.price_periods": "0.15" };
  const TYPING_MS = 400;

  const inAddress = (name) => new URLSearchParams(location.search).get(name) ?? "";
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };

  // The periods in a text, or null if it says more than the editor's rows can. It is then edited as text.
  function read(text) {
    const short = (time) => time.replace(/^0(?=\d)|:00$/g, "");
    const periods = text.split(";").map((part) => part.trim().toLowerCase()).filter(Boolean).map((part) => {
      const [matched, from = "0", to = "24", days = "", first = "jan", last, price] = part.match(WRITTEN) ?? [];
      const months = { first, last: last ?? (part.includes(first) ? first : "dec") };
      const period = { from: short(from), to: short(to), days, ...months, price };
      const known = [period.from, period.to].every((time) => TIMES.includes(time));
      return matched && known && Object.values(months).every((month) => MONTHS.includes(month)) ? period : null;
    });
    return periods.includes(null) ? null : periods;
  }

  function written({ from, to, days, first, last, price }) {
    const months = first === "jan" && last === "dec" ? "" : first === last ? first : `${first}-${last}`;
    // "0,5" can only be a decimal comma. "1,500" could be either, and is left for the server to refuse.
    const typed = price.replace(/[\s;]/g, "");
    const number = /^-?(\d+,(\d{1,2}|\d{4,})|0,\d+)$/.test(typed) ? typed.replace(",", ".") : typed || "?";
    return [`${from}-${to}`, days, months, number].filter(Boolean).join(" ");
  }

  function row(period, number, save, remove) {
    const clock = (time) => [time, `${time}${time.includes(":") ? "" : ":00"}`.padStart(5, "0")];
    const months = MONTHS.map((month) => [month, month[0].toUpperCase() + month.slice(1)]);
    const list = (key, label, choices) => {
      const options = choices.map(([value, text]) => make("option", { value, selected: value === period[key] }, text));
      const box = make("select", { ariaLabel: `Period ${number}: ${label}` }, ...options);
      box.onchange = () => save((period[key] = box.value));
      return make("label", {}, label, box);
    };
    const price = make("input", { value: period.price, autocomplete: "off", ariaLabel: `Period ${number}: Price` });
    let typing;
    price.oninput = () => {
      period.price = price.value;
      clearTimeout(typing);
      typing = setTimeout(save, TYPING_MS);
    };
    return make(
      "div", { className: "period" },
      list("from", "From", TIMES.slice(0, -1).map(clock)), list("to", "Until", TIMES.slice(1).map(clock)),
      make("label", {}, "Price", price),
      list("days", "Days", Object.entries(DAYS)), list("first", "First month", months), list("last", "Last month", months),
      make("button", { className: "remove", ariaLabel: `Remove period ${number}`, title: "Remove", onclick: remove }, "×"),
    );
  }

  function draw(field) {
    const name = field.dataset.field;
    const editor = field.querySelector(".periods") ?? field.appendChild(make("div", { className: "periods" }));
    if (editor.dataset.text === inAddress(name)) return;
    const periods = read((editor.dataset.text = inAddress(name)));
    field.toggleAttribute("data-rows", Boolean(periods));
    const text = () => periods.map(written).join("; ");
    // An edit inside a row is drawn already, and drawing it again would take the focus away.
    const save = () => editor.isConnected && sunramp.change({ [name]: (editor.dataset.text = text()) });
    const redraw = (changes) => {
      sunramp.change({ [name]: text() || null, ...changes });
      editor.querySelector(":scope > .button").focus();
    };
    const add = () => {
      const price = inAddress(name.replace("periods", "price")) || USUAL_PRICES[name];
      periods.push({ from: "17", to: "21", days: "", first: "jan", last: "dec", price });
      redraw(name.startsWith("use.") && { tab: "tariff" });
    };
    const rows = periods?.map((period, index) => row(period, index + 1, save, () => (periods.splice(index, 1), redraw())));
    editor.replaceChildren(...(rows ? [...rows, make("button", { className: "button", onclick: add }, "Add a period")] : []));
  }

  const drawAll = () => document.querySelectorAll('[data-field$="_periods"]').forEach(draw);
  window.addEventListener("addresschange", drawAll);
  // The fields sit in a folded group, which opens by a click or for an error.
  document.addEventListener("toggle", drawAll, true);
})();
