// The load against the capacity, as a row per machine, operator and tool and a column per day or week.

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

function loadCell(resource, periods) {
  const [busy, open] = [data.load.busy, data.load.capacity].map((table) => periods.reduce((sum, period) => sum + table[resource][period], 0));
  const hours = (ticks) => (data.unit ? Math.round((ticks * secondsPerTick) / 360) / 10 : ticks / data.scale);
  if (!data.units[resource]) return element("td", {}, element("small", {}, `${numbers.format(hours(busy))}${data.unit ? " h" : ""}`));
  if (!open) return element("td", { className: "closed", title: "Closed" });
  const amounts = element("small", {}, `${numbers.format(hours(busy))} of ${numbers.format(hours(open))}${data.unit ? " h" : ""}`);
  const cell = element("td", { className: busy > 0.9 * open ? "full" : "" }, percent(busy / open), amounts);
  cell.style.setProperty("--share", percent(Math.min(busy / open, 1)));
  return cell;
}

function showLoad(days = data.load.borders.length > 22 ? 7 : 1) {
  const { borders, seconds } = data.load, columns = loadColumns(days);
  const title = ([period]) => (hasDates && seconds ? dayText(borders[period]) : momentText(borders[period]));
  const header = headerOf([element("th", {}), ...columns.map((column) => element("th", { scope: "col" }, title(column)))]);
  const rows = resources.map((name, resource) =>
    element("tr", {}, element("th", { scope: "row" }, name), columns.map((column) => loadCell(resource, column))));
  $("load").replaceChildren(element("table", {}, header, element("tbody", {}, rows)));
  $("periods").hidden = seconds !== DAY;
  for (const button of $("periods").children) button.setAttribute("aria-pressed", Number(button.dataset.days) === days);
}
