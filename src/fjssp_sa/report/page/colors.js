// The colors of the bars, by order, family, lateness, or a column such as the customer.

const NO_COLOR = "#d5dae1";
const LATENESS_COLORS = { late: "#ef9a94", "less than a day to spare": "#f6d58a", "on time": "#a5d6b0", "no due date": NO_COLOR };
const nthColor = (number) => `hsl(${(205 + number * 137.508) % 360} ${[58, 48, 66][number % 3]}% ${[77, 71][number % 2]}%)`;

function colorings() {
  const columns = ops.details.map(([title]) => title).filter((title) => !["Order", "Lot", "Step", "Quantity"].includes(title));
  const hasFamilies = ops.family.some((family, op) => ![null, jobs.name[ops.job[op]]].includes(ops.families[family]));
  return [["order", "order"], hasFamilies && ["family", "family"], hasDue && ["lateness", "lateness"], ...columns.map((title) => [`column ${title}`, title])].filter(Boolean);
}

// A component counts as late or on time with the order that it goes into.
function latenessClass(job) {
  const spare = -(lateness[servedJobs()[job]] ?? NaN);
  return Number.isNaN(spare) ? "no due date" : spare < 0 ? "late" : data.unit && spare * secondsPerTick < DAY ? "less than a day to spare" : "on time";
}

// A color for each operation, and a key if it is short enough to read.
function coloring(name) {
  if (name === "order") {
    const colors = jobs.name.map((_, job) => nthColor(servedJobs()[job]));
    return { colorOf: (op) => colors[ops.job[op]], key: [] };
  }
  if (name === "lateness") {
    const classes = jobs.name.map((_, job) => latenessClass(job));
    return { colorOf: (op) => LATENESS_COLORS[classes[ops.job[op]]], key: Object.entries(LATENESS_COLORS).filter(([text]) => classes.includes(text)) };
  }
  const cells = name === "family" ? ops.family.map((family) => ops.families[family] ?? "") : ops.details.find(([title]) => name === `column ${title}`)[1];
  const colors = new Map([...new Set(cells)].filter(Boolean).sort(byName).map((cell, number) => [cell, nthColor(number)]));
  return { colorOf: (op) => colors.get(cells[op]) ?? NO_COLOR, key: colors.size <= 12 ? [...colors] : [] };
}
