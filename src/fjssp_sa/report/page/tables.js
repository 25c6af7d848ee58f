// The views that are tables: orders, dispatch lists and changes. A column has a title, a cell, and a key to sort by.

const FIRST_ROWS = 300; // of a table, until all are asked for
const MOST_LISTED = 3000; // operations, up to which all dispatch lists show at first

const cellsOf = (columns, item) => columns.map((column) => element("td", { className: column.kind ?? "" }, column.cell(item)));
const headerOf = (cells) => element("thead", {}, element("tr", {}, cells));
const titleCell = (column, content) => element("th", { scope: "col", className: column.kind ?? "" }, content);

class SortedTable {
  #limit = FIRST_ROWS;

  constructor(columns, sortedBy, descending) {
    Object.assign(this, { columns: columns.filter(Boolean), sortedBy, descending, node: element("div", {}) });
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

function ordersTable(openJob) {
  const table = new SortedTable([
    { title: "Order", key: (job) => jobs.name[job], cell: (job) => link(jobs.name[job], () => openJob(job)) },
    jobs.release.some(Boolean) && momentColumn("Release", (job) => jobs.release[job]),
    hasDue && momentColumn("Due", (job) => jobs.due[job], dueText),
    momentColumn("Completion", (job) => completion[job]),
    hasDue && { title: "Lateness", kind: "number", key: (job) => lateness[job], cell: (job) => (lateness[job] === null ? "" : latenessNode(job)) },
    jobs.weight.some((weight) => weight !== 1) && { title: "Weight", kind: "number", key: (job) => jobs.weight[job], cell: (job) => numbers.format(jobs.weight[job]) },
    { title: "Where its time goes", key: (job) => jobs.parts[job][0] / (completion[job] - jobs.release[job] || 1), cell: splitBar },
    textColumn("Bottleneck", (job) => resources[jobs.bottleneck[job]] ?? null),
  ], hasDue ? "Lateness" : "Completion", hasDue);
  const parts = range(data.parts.length).filter((part) => jobs.parts.some((lengths) => lengths[part]));
  const key = element("ul", { className: "key" }, parts.map((part) => element("li", {}, swatch(PART_COLORS[part]), data.parts[part])));
  $("view-orders").append(element("div", { className: "tools" }, key), table.node);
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
  const note = "Operations that the replan gave another machine, operator or turn. Others may only start earlier or later.";
  $("view-changes").append(element("p", { className: "tools note" }, note), table.node);
  return table;
}

// With dates, each day has a heading, and times on that day are short.
function dispatchList(resource, listed, openOp) {
  const isMachine = resource < data.machines, turns = new Map(opsOfResource[resource].map((op, place) => [op, place + 1]));
  const timeText = (op, time) => (isDated(time) && dayText(time) === dayText(ops.start[op]) ? clockText(time, data.unit === "s") : momentText(time));
  const remark = (op) => (isFrozen(op) ? "Frozen" : changes.has(op) ? element("span", { className: "moved" }, changeText(changes.get(op))) : "");
  const columns = [
    { title: "No.", kind: "number", cell: (op) => String(turns.get(op)) },
    { title: "Start", kind: "moment", cell: (op) => timeText(op, ops.start[op]) },
    { title: "End", kind: "moment", cell: (op) => timeText(op, ops.end[op]) },
    { title: "Order", cell: (op) => link(jobs.name[ops.job[op]], () => openOp(op)) },
    textColumn("Operation", (op) => ops.name[op]),
    hasOperators && textColumn(isMachine ? "Operator" : "Machine", (op) => resources[(isMachine ? ops.operator : ops.machine)[op]]),
    hasSetups && isMachine && { title: "Setup before", kind: "number", cell: (op) => (ops.setup[op] ? lengthText(ops.setup[op]) : "") },
    { title: "Work", kind: "number", cell: (op) => lengthText(ops.work[op]) },
    hasDue && momentColumn("Order due", (op) => jobs.due[ops.job[op]], dueText),
    now !== null && { title: "Replan", cell: remark },
    { title: "Done", cell: () => element("span", { className: "box" }) },
  ].filter(Boolean);
  const body = element("tbody", {});
  let day = null;
  for (const op of listed) {
    if (isDated(ops.start[op]) && day !== (day = dayText(ops.start[op], true))) {
      body.append(element("tr", { className: "day" }, element("th", { colSpan: columns.length }, day)));
    }
    body.append(element("tr", { className: isFrozen(op) ? "frozen" : "" }, cellsOf(columns, op)));
  }
  const about = [kindOf(resource), count(listed.length, "operation"), data.name].filter(Boolean).join(" · ");
  const caption = element("caption", {}, element("bdi", {}, resources[resource]), element("span", { className: "note" }, about));
  return element("div", { className: "list" }, element("table", {}, caption, headerOf(columns.map((column) => titleCell(column, column.title))), body));
}

function offerLists() {
  const option = (value, text) => element("option", { value }, text.slice(0, 100));
  const busy = range(resources.length).filter((resource) => opsOfResource[resource].length);
  const group = (kind) => element("optgroup", { label: `${kind}s` },
    option(kind, `All ${kind.toLowerCase()}s`), busy.filter((resource) => kindOf(resource) === kind).map((resource) => option(resource, resources[resource])));
  $("whose").append(...["Machine", ...(hasOperators ? ["Operator"] : [])].map(group));
  $("lists").classList.toggle("long", ops.job.length > FIRST_ROWS);
  $("whose").value = ops.job.length > MOST_LISTED ? busy[0] : "Machine";
}

function showLists(matches, openOp) {
  const whose = $("whose").value, lists = document.createDocumentFragment();
  for (const resource of range(resources.length).filter((candidate) => whose === kindOf(candidate) || whose === String(candidate))) {
    const listed = opsOfResource[resource].filter((op) => !matches || matches.has(op));
    if (listed.length) lists.append(dispatchList(resource, listed, openOp));
  }
  $("lists").replaceChildren(lists.childElementCount ? lists : element("p", { className: "note more" }, "Nothing to show."));
}
