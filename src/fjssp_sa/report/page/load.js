// The load against the capacity, with a column per day or week: as it is planned, or as the due dates demand it.

const loadView = { days: null, isDemand: false };

// The periods that each column sums. Weeks begin on Monday, or without dates at time zero.
function loadColumns(days) {
  const { borders, seconds } = data.load, columns = [];
  for (const period of range(borders.length - 1)) {
    const weekday = hasDates ? (dateAt(borders[period]).getUTCDay() + 6) % 7 : period % 7;
    if (!period || days === 1 || seconds !== DAY || weekday === 0) columns.push([]);
    columns.at(-1).push(period);
  }
  return columns;
}

const hoursNumber = (ticks) => numbers.format(data.unit ? Math.round((ticks * secondsPerTick) / 360) / 10 : ticks / data.scale);
const hoursText = (ticks) => hoursNumber(ticks) + (data.unit ? " h" : "");
const summed = (table, members, periods) => members.reduce((sum, member) => periods.reduce((more, period) => more + table[member][period], sum), 0);

function shareCell(busy, open, className, headline = percent(busy / open)) {
  const cell = element("td", { className }, headline, element("small", {}, `${hoursNumber(busy)} of ${hoursText(open)}`));
  cell.style.setProperty("--share", percent(Math.min(busy / (open || 1), 1)));
  return cell;
}

function plannedCells(resource, columns) {
  return columns.map((periods) => {
    const [busy, open] = [data.load.busy, data.load.capacity].map((table) => summed(table, [resource], periods));
    if (!data.units[resource]) return element("td", {}, element("small", {}, hoursText(busy)));
    return open ? shareCell(busy, open, busy > 0.9 * open ? "full" : "") : element("td", { className: "closed", title: "Closed" });
  });
}

// By resource and period, the work and the changeovers of the orders that are due then. What is overdue is due at once.
function demandTable() {
  const { borders } = data.load, table = resources.map(() => borders.map(() => 0)), shares = new Map([...loads].map(([leader, load]) => [leader, 1 / load.length]));
  const periods = servedJobs().map((job) => firstWhere(0, borders.length - 1, (period) => borders[period + 1] >= (jobs.due[job] ?? Infinity)));
  ops.job.forEach((job, op) => {
    table[ops.machine[op]][periods[job]] += ops.work[op] * (shares.get(leaders.get(op)) ?? 1) + ops.setup[op];
    if (ops.operator[op] >= 0) table[ops.operator[op]][periods[job]] += ops.work[op] * (attendance.get(op) ?? 1);
    if (rounds.has(op)) table[rounds.get(op).setter][periods[job]] += ops.setup[op];
    for (const [tool, amount] of needs.get(op) ?? []) table[tool][periods[job]] += ops.work[op] * amount;
  });
  return table;
}

// Work can be done early. So hours are missing only once all that is due so far exceeds all open time so far.
function demandCells(members, columns, demand) {
  let missing = 0;
  return columns.map((periods) => {
    const [due, open] = [demand, data.load.capacity].map((table) => summed(table, members, periods));
    missing += due - open;
    if (missing > 0) return shareCell(due, open, "over", `${hoursText(missing)} missing`);
    return open || due ? shareCell(due, open, due > open ? "full" : "", open ? percent(due / open) : "closed") : element("td", { className: "closed", title: "Closed" });
  });
}

function demandRows(columns) {
  const demand = demandTable(), groups = new Map();
  for (const resource of range(resources.length).filter((one) => data.units[one])) {
    const key = centers[resource] ?? resource;
    groups.set(key, [...(groups.get(key) ?? []), resource]);
  }
  return [...groups.values()].map((members) => [members.length > 1 ? `${centers[members[0]]} (${members.length})` : resources[members[0]], demandCells(members, columns, demand)]);
}

function showLoad() {
  const { borders, seconds } = data.load, days = loadView.days ?? (borders.length > 22 ? 7 : 1), columns = loadColumns(days), isDemand = hasDue && loadView.isDemand;
  const title = ([period]) => (hasDates && seconds ? dayText(borders[period]) : momentText(borders[period]));
  const header = headerOf([element("th", {}), ...columns.map((column) => element("th", { scope: "col" }, title(column)))]);
  const rows = isDemand ? demandRows(columns) : resources.map((name, resource) => [name, plannedCells(resource, columns)]);
  $("load").replaceChildren(element("table", {}, header, element("tbody", {}, rows.map(([name, cells]) => element("tr", {}, element("th", { scope: "row" }, name), cells)))));
  $("load-note").textContent = isDemand
    ? "The work that is due, out of the time that each is open. Missing hours count all that is due until then"
    : "Work and setups, out of the time that each is open";
  [$("periods").hidden, $("measures").hidden] = [seconds !== DAY, !hasDue];
  for (const button of $("periods").children) button.setAttribute("aria-pressed", Number(button.dataset.days) === days);
  for (const button of $("measures").children) button.setAttribute("aria-pressed", (button.id === "demand") === isDemand);
}
