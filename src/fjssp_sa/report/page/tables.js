// The views that are tables: orders, deliveries and changes. A column has a title, a cell, and a key to sort by.

const FIRST_ROWS = 300; // of a table, until all are asked for
const TERM_NAMES = { makespan: "Makespan", tardiness: "Weighted tardiness", earliness: "Weighted earliness", flowtime: "Weighted flow time", cost: "Cost",
  setups: "Changeovers", late: "Weight of late orders", max_tardiness: "Greatest weighted tardiness", max_load: "Greatest workload" };

const termText = (name, value) => (name in TERM_NAMES && !["late", "cost"].includes(name) ? roughLengthText(value * data.scale) : numbers.format(value));
const cellsOf = (columns, item) => columns.map((column) => element("td", { className: column.kind ?? "" }, column.cell(item)));
const headerOf = (cells) => element("thead", {}, element("tr", {}, cells));
const titleCell = (column, content) => element("th", { scope: "col", className: column.kind ?? "" }, content);

class SortedTable {
  #limit = FIRST_ROWS;

  static #sortings = new Map(); // by the titles of a table, so that it keeps its order for the next plan

  constructor(columns, sortedBy, descending) {
    Object.assign(this, { columns: columns.filter(Boolean), sortedBy, descending, node: element("div", {}) });
    this.titles = this.columns.map((column) => column.title).join("\n");
    Object.assign(this, SortedTable.#sortings.get(this.titles));
  }

  show(items = this.items) {
    this.items = items;
    const { key } = this.columns.find((column) => column.title === this.sortedBy), sign = this.descending ? -1 : 1;
    const compare = (a, b) => (a === null || b === null ? (a === null) - (b === null) : sign * (typeof a === "string" ? byName(a, b) : a - b));
    const sorted = items.map((item) => [key(item), item]).sort((a, b) => compare(a[0], b[0]));
    const rows = sorted.slice(0, this.#limit).map(([, item]) => element("tr", {}, cellsOf(this.columns, item)));
    const showAll = () => { this.#limit = Infinity; this.show(); };
    this.node.replaceChildren(element("table", {}, headerOf(this.columns.map((column) => this.#title(column))), element("tbody", {}, rows)));
    if (!items.length) this.node.append(element("p", { className: "note more" }, "Nothing to show."));
    if (items.length > rows.length) this.node.append(element("button", { className: "action more", onclick: showAll }, `Show all ${numbers.format(items.length)}`));
  }

  #title(column) {
    const onclick = () => {
      this.descending = this.sortedBy === column.title ? !this.descending : column.kind === "number";
      this.sortedBy = column.title;
      SortedTable.#sortings.set(this.titles, { sortedBy: this.sortedBy, descending: this.descending });
      this.show();
      this.node.querySelector("[aria-sort] button").focus();
    };
    const cell = titleCell(column, element("button", { onclick }, column.title));
    if (column.title === this.sortedBy) cell.setAttribute("aria-sort", this.descending ? "descending" : "ascending");
    return cell;
  }
}

function momentColumn(title, key, text = momentText) {
  return { title, key, kind: hasDates ? "moment" : "number", cell: (item) => (key(item) === null ? "" : text(key(item))) };
}

const textColumn = (title, key) => ({ title, key, cell: (item) => key(item) ?? "" });

// The details that hold for a whole job, such as its part and its customer. Of a quantity, that of its first step.
function jobDetails() {
  const isOfJob = ([title, cells]) => title === "Quantity" || opsOfJob.every((ours) => new Set(ours.map((op) => cells[op]).filter(Boolean)).size < 2);
  return tellingDetails().filter((column) => column[0] !== "Step" && isOfJob(column)).map(([title, cells]) =>
    textColumn(title === "Order" ? "Order no." : title, (job) => cells[opsOfJob[job].find((op) => cells[op] !== "")] ?? null));
}

function ordersTable(openJob) {
  const table = new SortedTable([
    { title: "Order", key: (job) => jobs.name[job], cell: (job) => link(jobs.name[job], () => openJob(job)) },
    ...jobDetails(),
    jobs.release.some(Boolean) && momentColumn("Release", (job) => jobs.release[job]),
    hasDue && momentColumn("Due", (job) => jobs.due[job], dueText),
    momentColumn("Completion", (job) => completion[job]),
    hasDue && { title: "Lateness", kind: "number", key: (job) => lateness[job], cell: (job) => (lateness[job] === null ? "" : latenessNode(job)) },
    data.onTime && { title: "On time", kind: "number", key: (job) => data.onTime[job], cell: chanceNode },
    jobs.weight.some((weight) => weight !== 1) && { title: "Weight", kind: "number", key: (job) => jobs.weight[job], cell: (job) => numbers.format(jobs.weight[job]) },
    { title: "Where its time goes", key: (job) => jobs.parts[job][0] / (completion[job] - jobs.release[job] || 1), cell: splitBar },
    jobs.order.includes(-1) && textColumn("Kind", (job) => (jobs.order[job] < 0 ? "component" : "order")),
    textColumn("Bottleneck", (job) => resources[jobs.bottleneck[job]] ?? null),
  ], hasDue ? "Lateness" : "Completion", hasDue);
  const parts = range(data.parts.length).filter((part) => jobs.parts.some((lengths) => lengths[part]));
  $("parts").replaceChildren(...parts.map((part) => element("li", {}, swatch(PART_COLORS[part]), data.parts[part])));
  $("orders").replaceChildren(table.node);
  $("only-late").parentNode.hidden = !hasDue;
  return table;
}

function changesTable(openOp) {
  const table = new SortedTable([
    { title: "Operation", key: opName, cell: (op) => link(opName(op), () => openOp(op)) },
    textColumn("Change", (op) => changeText(changes.get(op))),
    textColumn("Machine", (op) => resources[ops.machine[op]]),
    hasOperators && textColumn("Operator", (op) => resources[ops.operator[op]] ?? null),
    momentColumn("Old start", (op) => changes.get(op).start),
    momentColumn("Start", (op) => ops.start[op]),
  ], "Start", false);
  const note = "Operations that have another machine, operator or turn than in the old plan. Others may only start earlier or later.";
  $("view-changes").replaceChildren(element("p", { className: "tools note" }, note), table.node);
  return table;
}

// The old plan's terms and dates beside the new ones, the newly late orders first.
function deliveriesTable(openJob) {
  const { terms, jobs: rows } = data.comparison, index = new Map(jobs.name.map((name, job) => [name, job]));
  const jobOf = (row) => (rows[row][1] === "gone" ? undefined : index.get(rows[row][0]));
  const before = (row) => (rows[row][2] === null ? null : Math.round(rows[row][2] * data.scale));
  const after = (row) => completion[jobOf(row)] ?? null;
  const delay = (row) => (before(row) === null || after(row) === null ? null : after(row) - before(row));
  const table = new SortedTable([
    { title: "Order", key: (row) => rows[row][0], cell: (row) => (jobOf(row) === undefined ? rows[row][0] : link(rows[row][0], () => openJob(jobOf(row)))) },
    { title: "Verdict", key: (row) => row, cell: (row) => element("span", { className: lateness[jobOf(row)] > 0 ? "late" : "" }, rows[row][1]) },
    momentColumn("Old date", before),
    momentColumn("New date", after),
    { title: "Delay", kind: "number", key: delay, cell: (row) => (delay(row) ? (delay(row) > 0 ? "+" : "") + lengthText(delay(row)) : "") },
    hasDue && momentColumn("Due", (row) => jobs.due[jobOf(row)] ?? null, dueText),
  ], "Verdict", false);
  const figures = Object.entries(terms).map(([name, values]) =>
    element("div", {}, element("dt", {}, TERM_NAMES[name]), element("dd", {}, values.map((value) => termText(name, value)).join(" → "))));
  $("view-deliveries").replaceChildren(element("dl", { className: "tools figures" }, figures), table.node);
  return { show: (wanted) => table.show(range(rows.length).filter((row) => !wanted || wanted.has(jobOf(row)))) };
}
