// The materials: what is short and what covers it, and each one's stock over time.

const SVG = "http://www.w3.org/2000/svg";

// A line of steps, from time zero to the end of the plan.
function stockLine(material) {
  const { first, time, level } = data.materials, rows = range(first[material + 1] - first[material]).map((row) => row + first[material]);
  const most = rows.reduce((top, row) => Math.max(top, level[row]), 0) || 1;
  const steps = rows.map((row) => `H${Math.min(100, (100 * time[row]) / (makespan || 1)).toFixed(2)}V${(19 - (18 * level[row]) / most).toFixed(2)}`);
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries({ viewBox: "0 0 100 20", preserveAspectRatio: "none", class: "stock", role: "img", "aria-label": `Up to ${numbers.format(most)}` })) svg.setAttribute(name, value);
  path.setAttribute("d", `M0 19${steps.join("")}H100V19Z`);
  svg.append(path);
  return svg;
}

function materialsView(openJob) {
  const { shortages, name, first, level, time } = data.materials, index = new Map(jobs.name.map((label, job) => [label, job]));
  const amountColumn = (title, key) => ({ title, key, kind: "number", cell: (item) => numbers.format(key(item)) });
  const orderLinks = ({ jobs: names }) => [
    ...names.slice(0, 12).flatMap((label, place) => [place ? ", " : null, link(label, () => openJob(index.get(label)))]),
    names.length > 12 && ` and ${names.length - 12} more`];
  const short = new SortedTable([
    textColumn("Material", (row) => row.material),
    amountColumn("Quantity", (row) => row.quantity),
    momentColumn("Needed", (row) => row.needed),
    { title: "Orders", key: (row) => row.jobs[0], cell: orderLinks },
    { title: "Covered by", key: (row) => row.cover, cell: (row) => element("span", { className: row.orderBy === null ? "" : "moved" }, row.cover) },
    momentColumn("Arrives", (row) => row.arrives),
    shortages.some((row) => row.orderBy !== null) && momentColumn("Order by", (row) => row.orderBy),
  ], "Needed", false);
  const runsOut = (material) => time[range(first[material + 1] - first[material]).map((row) => row + first[material]).find((row) => level[row] <= 0 && level[row - 1] > 0 && row > first[material])] ?? null;
  const stock = new SortedTable([
    textColumn("Material", (material) => name[material]),
    amountColumn("On hand", (material) => level[first[material]]),
    momentColumn("Runs out", runsOut),
    amountColumn("At the end", (material) => level[first[material + 1] - 1]),
    { title: `Stock until ${momentText(makespan)}`, key: (material) => first[material + 1] - first[material], cell: stockLine },
  ], "Material", false);
  $("view-materials").replaceChildren(element("h2", { className: "tools" }, "Shortages"), short.node, element("h2", { className: "tools" }, "Stock"), stock.node);
  return {
    show(query) {
      const fits = (...texts) => folded(texts.join("\n")).includes(folded(query.trim()));
      short.show(shortages.filter((row) => fits(row.material, row.cover, ...row.jobs)));
      stock.show(range(name.length).filter((material) => fits(name[material])));
    },
  };
}
