// What the browser does with a drawn chart: move its marker, take clicks on a map, and export it.
(() => {
  const epi = (window.epi ??= {});
  const TABLE_ROWS = 200;
  const plotOf = (element) => element.closest("figure")?.querySelector(".js-plotly-plot");
  const axesOf = (plot) => [plot._fullLayout.xaxis, plot._fullLayout.yaxis];

  // A map does not depend on the values along its own axes, so only its marker moves, until it leaves the map.
  function follow() {
    for (const plot of document.querySelectorAll(".js-plotly-plot")) {
      const point = plot.layout?.meta?.follows?.map((name) => epi.fields.number(`parameter:${name}`));
      if (!point || point.some(Number.isNaN)) continue;
      const index = plot.data.findIndex((trace) => trace.meta?.marker);
      const marker = plot._fullData[index];
      const now = [marker.x[0], marker.y[0]];
      if (point.every((value, side) => Math.abs(value - now[side]) <= 1e-6 * value)) continue;
      const outside = axesOf(plot).some((axis, side) => {
        const position = axis.d2p(point[side]);
        return side < point.length && !(position >= -1 && position <= axis._length + 1);
      });
      if (outside && plot.layout.meta.movable) epi.panels.redraw(plot.closest(".panel").id), epi.panels.pump();
      else Plotly.restyle(plot, point.length > 1 ? { x: [[point[0]]], y: [[point[1]]] } : { x: [[point[0], point[0]]] }, index);
    }
  }

  document.addEventListener("click", ({ target, clientX, clientY }) => {
    const plot = target.matches?.(".nsewdrag") && plotOf(target);
    if (!plot?.layout?.meta?.movable) return;
    const box = target.getBoundingClientRect();
    const pixels = [clientX - box.left, clientY - box.top];
    const point = axesOf(plot).map((axis, side) => Math.max(0, Number(axis.p2d(pixels[side]).toPrecision(3))));
    epi.edit("move", JSON.stringify(Object.fromEntries(plot.layout.meta.follows.map((name, side) => [name, point[side]]))));
  });

  function rowsOf(plot) {
    const titleOf = (name, usual) => plot._fullLayout[name].title.text.replace(/^Click to .*/, "") || plot._fullLayout[name].meta || usual;
    const x = titleOf("xaxis", "x");
    const traces = plot._fullData.filter((trace) => trace.meta?.label);
    const [first] = traces;
    if (first.type === "heatmap") {
      const cells = Array.from(first.y, (y, row) => Array.from(first.x, (time, column) => [time, y, first.z[row][column]]));
      return [[x, titleOf("yaxis", "y"), first.meta.label], ...cells.flat()];
    }
    if (first.type === "bar") return [[first.meta.label, x], ...Array.from(first.y, (name, row) => [name, first.x[row]])];
    if (traces.every((trace) => trace.x.length === first.x.length && trace.x.every((value, row) => value === first.x[row]))) {
      const labels = traces.map((trace) => trace.meta.label);
      return [[x, ...labels], ...Array.from(first.x, (value, row) => [value, ...traces.map((trace) => trace.y[row])])];
    }
    const points = traces.flatMap((trace) => Array.from(trace.x, (value, row) => [trace.meta.label, value, trace.y[row]]));
    return [["Series", x, titleOf("yaxis", "y")], ...points.filter((point) => Number.isFinite(point[2]))];
  }

  const shortened = (number, digits) => (Number.isFinite(number) ? String(Number(number.toPrecision(digits))) : "");

  function csvCell(cell) {
    if (typeof cell !== "string") return shortened(cell ?? NaN, 7);
    // A leading quote stops a spreadsheet from running the text as a formula.
    const safe = /^\s*[=+\-@]|^[\t\r\n]/.test(cell) ? `'${cell}` : cell;
    return `"${safe.replaceAll('"', '""')}"`;
  }

  function tableOf([header, ...rows]) {
    const table = document.createElement("table");
    const stride = Math.ceil(rows.length / TABLE_ROWS);
    if (stride > 1) table.createCaption().textContent = `One row in ${stride} is shown. The CSV file has them all.`;
    const head = table.createTHead().insertRow();
    for (const name of header) head.append(Object.assign(document.createElement("th"), { scope: "col", textContent: name }));
    const body = table.createTBody();
    for (const cells of rows.filter((_, index) => index % stride === 0)) {
      const row = body.insertRow();
      for (const cell of cells) row.insertCell().textContent = typeof cell === "string" ? cell : shortened(cell ?? NaN, 5);
    }
    return table;
  }

  async function exportChart(kind, button) {
    const plot = plotOf(button);
    const { name } = button.closest("figure").dataset;
    const file = `${name.replaceAll("ℜ₀", "R0").toLowerCase().replace(/[^a-z0-9]+/g, "-").replace(/^-|-$/g, "")}.${kind}`;
    if (!plot?._fullData) return;
    if (kind === "table") epi.dialog(name, tableOf(rowsOf(plot)));
    else if (kind === "csv") epi.files.save(file, `\ufeff${rowsOf(plot).map((row) => row.map(csvCell).join(",")).join("\r\n")}\r\n`);
    else epi.files.saveUrl(file, await Plotly.toImage(plot, { format: kind, width: 900, height: 520, scale: kind === "png" ? 2 : 1 }));
  }

  epi.charts = { follow, exportChart };
})();
