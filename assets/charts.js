// What a chart's card does: click, zoom, and download as PNG, SVG or CSV. Nothing here needs the server but `zoomed`.
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});

  sunramp.clicked = function () {
    const { triggered, triggered_id: id } = clientside.callback_context;
    const chosen = [triggered[0]?.value?.points?.[0]?.customdata].flat()[0];
    if (id?.click && chosen != null && chosen !== "") {
      sunramp.follow({ [id.click]: String(chosen) }, document.querySelector(`.card[data-name="${id.chart}"]`));
    }
  };

  sunramp.zoomed = function (change) {
    const { path, zoom } = clientside.callback_context.outputs_list.id;
    const [start, end] = change?.["xaxis.range"] ?? [change?.["xaxis.range[0]"], change?.["xaxis.range[1]"]];
    if (!zoom || (start === undefined && !change?.["xaxis.autorange"])) return clientside.no_update;
    const text = (value) => (value === undefined ? null : String(value));
    return { path, zoom, start: text(start), end: text(end), query: sunramp.studyQuery() };
  };

  const escaped = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

  // The text that Plotly shows for a label.
  const shown = (label) =>
    typeof label !== "string" ? label : new DOMParser().parseFromString(label.replace(/<br>/g, " "), "text/html").body.textContent;

  function csvCell(value) {
    if (typeof value !== "string") return value ?? "";
    const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
    return /[",;\n\r]/.test(text) ? `"${text.replace(/"/g, '""')}"` : text;
  }

  // One row for each point drawn, whatever the kind of trace.
  function chartRows({ data, layout }) {
    const title = (letter, trace) => {
      const axis = layout[`${letter}axis${(trace[`${letter}axis`] ?? "").slice(1)}`];
      return shown(axis?.title?.text ?? layout[`${letter}axis`]?.title?.text ?? letter) || letter;
    };
    const tables = data.filter((trace) => trace.meta?.columns);
    const records = (tables.length ? tables : data.filter((trace) => trace.hoverinfo !== "skip" || trace.name)).flatMap((trace) => {
      const series = { Series: shown(trace.name ?? "") };
      const [x, y] = [title("x", trace), title("y", trace)];
      const own = Object.entries(trace.meta?.columns ?? {}); // a figure may name its own columns
      if (own.length) return own[0][1].map((_, n) => Object.fromEntries(own.map(([heading, values]) => [heading, values[n]])));
      if (trace.link) {
        const label = (node) => shown(trace.node.label[node]);
        const unit = trace.valuesuffix ? ` (${trace.valuesuffix.trim()})` : "";
        return trace.link.value.map((v, n) => ({ From: label(trace.link.source[n]), To: label(trace.link.target[n]), [`Flow${unit}`]: v }));
      }
      if (trace.r) return trace.r.map((r, n) => ({ ...series, "Bearing (°)": trace.theta[n], [shown(layout.polar?.radialaxis?.title?.text) || "Value"]: r }));
      if (Array.isArray(trace.z?.[0])) {
        const z = shown(trace.colorbar?.title?.text) || "Value";
        return trace.z.flatMap((row, j) => row.map((v, i) => ({ ...series, [x]: shown(trace.x?.[i] ?? i), [y]: shown(trace.y?.[j] ?? j), [z]: v })));
      }
      const z = (n) => (trace.z ? { [shown(trace.colorbar?.title?.text) || "Value"]: trace.z[n] } : {});
      const xs = trace.meta?.x ?? trace.x; // a figure that bends its axis gives the true values in `meta`
      return (trace.meta?.y ?? trace.y ?? []).map((v, n) => ({ ...series, [x]: shown(xs ? xs[n] : n), [y]: shown(v), ...z(n) })).filter((row) => row[x] !== null);
    });
    const headings = [...new Set(records.flatMap(Object.keys))];
    return [headings, ...records.map((record) => headings.map((heading) => record[heading]))];
  }

  function save(href, name) {
    Object.assign(document.createElement("a"), { href, download: name }).click();
  }

  async function download(card, format) {
    const synthetic = card.dataset.synthetic === "true";
    const name = `sunramp-${card.dataset.name}${synthetic ? "-synthetic" : ""}.${format}`;
    const plot = card.querySelector(".js-plotly-plot");
    if (format === "csv") {
      if (card.dataset.download) return save(`${card.dataset.download}?${sunramp.studyQuery()}`, name);
      let rows = plot ? chartRows(plot) : JSON.parse(card.dataset.rows);
      if (synthetic) rows = rows.map((row, n) => [...row, n ? "synthetic" : "Data"]);
      const text = `\ufeff${rows.map((row) => row.map(csvCell).join(",")).join("\n")}\n`;
      return save(URL.createObjectURL(new Blob([text], { type: "text/csv" })), name);
    }
    // The picture travels without its card, so it takes the title along, on white.
    const text = escaped(card.querySelector("h2").textContent) + (synthetic ? " (synthetic data)" : "");
    const title = { text, x: 0.012, y: 1, yanchor: "top", pad: { t: 14 }, font: { size: 17 } };
    const margin = { ...plot.layout.margin, t: (plot.layout.margin?.t ?? 0) + 90 };
    const layout = { ...structuredClone(plot.layout), title, margin, paper_bgcolor: "#fff", plot_bgcolor: "#fff" };
    const size = { width: 1100, height: Math.max(plot.clientHeight + 110, 520), scale: format === "png" ? 2 : 1 };
    save(await window.Plotly.toImage({ data: plot.data, layout }, { format, ...size }), name);
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.("[data-save]");
    if (button) download(button.closest(".card"), button.dataset.save);
  });
})();
