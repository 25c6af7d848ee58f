// The dispatch lists: what each machine, operator or tool does in turn, on all days or in one day or shift.

const MOST_LISTED = 3000; // operations, up to which all dispatch lists show at first
// The orders are left out where they are simply the jobs' names.
const tellingDetails = () => ops.details.filter(([title, cells]) => title !== "Order" || cells.some((cell, op) => cell !== jobs.name[ops.job[op]]));

// With dates, each day has a heading, and times on that day are short.
function dispatchList(resource, listed, listedDetails, openOp) {
  const isMachine = resource < data.machines, turns = new Map(); // the operations of a load share a number
  const turnOf = (op) => (isMachine ? (leaders.get(op) ?? op) : op);
  for (const op of opsOfResource[resource]) if (!turns.has(turnOf(op))) turns.set(turnOf(op), turns.size + 1);
  const startOf = (op) => spanFor(resource, op).start, isSetup = (op) => rounds.get(op) === spanFor(resource, op);
  const timeText = (op, time) => (isDated(time) && dayText(time) === dayText(startOf(op)) ? clockText(time, data.unit === "s") : momentText(time));
  const remark = (op) => standingText(op) || (isFrozen(op) ? "Frozen" : changes.has(op) ? element("span", { className: "moved" }, changeText(changes.get(op))) : "");
  const caveat = data.warnings.length > 0 && `${count(data.warnings.length, "warning")} about the input`;
  const columns = [
    { title: isMachine && leaders.has(listed[0]) ? "Load" : "No.", kind: "number", cell: (op) => String(turns.get(turnOf(op))) },
    { title: data.units[resource] ? "Start" : "Send out", kind: "moment", cell: (op) => timeText(op, startOf(op)) },
    { title: "End", kind: "moment", cell: (op) => timeText(op, spanFor(resource, op).end) },
    { title: listedDetails.some(([title]) => title === "Order") ? "Job" : "Order", cell: (op) => link(jobs.name[ops.job[op]], () => openOp(op)) },
    textColumn("Operation", (op) => ops.name[op]),
    ...listedDetails.map(([title, cells]) => textColumn(title, (op) => cells[op])),
    !isMachine && textColumn("Machine", (op) => resources[ops.machine[op]]),
    kindOf(resource) !== "Operator" && listed.some((op) => ops.operator[op] >= 0) && textColumn("Operator", (op) => resources[ops.operator[op]]),
    isMachine && listed.some((op) => rounds.has(op)) && textColumn("Setter", (op) => resources[rounds.get(op)?.setter]),
    listed.some((op) => needs.has(op)) && textColumn("Resources", needsText),
    hasSetups && isMachine && { title: "Setup before", kind: "number", cell: (op) => (ops.setup[op] ? lengthText(ops.setup[op]) : "") },
    { title: "Work", kind: "number", cell: (op) => (isSetup(op) ? "Set up" : lengthText(ops.work[op])) },
    hasDue && momentColumn("Order due", (op) => jobs.due[ops.job[op]], dueText),
    (hasOldPlan || running.size + pins.size > 0) && { title: hasOldPlan ? "Replan" : "Note", cell: remark },
    { title: "Done", cell: () => element("span", { className: "box" }) },
  ].filter(Boolean);
  const body = element("tbody", {});
  let day = null;
  for (const op of listed) {
    if (isDated(startOf(op)) && day !== (day = dayText(startOf(op), true))) {
      body.append(element("tr", { className: "day" }, element("th", { colSpan: columns.length }, day)));
    }
    body.append(element("tr", { className: isFrozen(op) ? "frozen" : "" }, cellsOf(columns, op)));
  }
  const about = [kindOf(resource), count(listed.length, "operation"), data.name, caveat].filter(Boolean).join(" · ");
  const caption = element("caption", {}, element("bdi", {}, resources[resource]), element("span", { className: "note" }, about));
  return element("div", { className: "list" }, element("table", {}, caption, headerOf(columns.map((column) => titleCell(column, column.title))), body));
}

function offerLists() {
  const option = (value, text) => element("option", { value }, text.slice(0, 100));
  const busy = range(resources.length).filter((resource) => opsOfResource[resource].length);
  const group = (kind) => element("optgroup", { label: `${kind}s` },
    option(kind, `All ${kind.toLowerCase()}s`), busy.filter((resource) => kindOf(resource) === kind).map((resource) => option(resource, resources[resource])));
  const chosen = ["whose", "day"].map((id) => [$(id), $(id).selectedOptions[0]?.text]);
  $("whose").replaceChildren(...["Machine", hasOperators && "Operator", hasTools && "Resource"].filter(Boolean).map(group));
  $("lists").classList.toggle("long", ops.job.length > FIRST_ROWS);
  $("whose").value = ops.job.length > MOST_LISTED ? busy[0] : "Machine";
  const midnights = data.load.seconds === DAY && hasDates ? data.load.borders.slice(0, -1) : [];
  const given = data.period ? [option("given", data.period.map(momentText).join(" to "))] : [];
  $("day").replaceChildren(...given, option("", "All days"), ...midnights.map((midnight) => option(midnight, dayText(midnight))));
  for (const [select, text] of chosen) select.value = [...select.options].find((one) => one.text === text)?.value ?? select.value;
  $("when").hidden = $("day").length === 1;
}

// The span that is asked for. A shift that ends before it starts runs into the next day.
function listedPeriod() {
  const day = $("day").value;
  $("hours").hidden = day === "" || day === "given";
  if ($("hours").hidden) return day ? data.period : [-Infinity, Infinity];
  const [from, until] = ["from", "until"].map((id) => ($(id).valueAsNumber || 0) / 1000);
  return [from, until + (until > from ? 0 : DAY)].map((seconds) => Number(day) + seconds / secondsPerTick);
}

function showLists(matches, openOp) {
  const [first, last] = listedPeriod(), isInside = ({ start, end }) => start < last && (end > first || start >= first);
  const whose = $("whose").value, lists = document.createDocumentFragment(), details = tellingDetails();
  for (const resource of range(resources.length).filter((candidate) => whose === kindOf(candidate) || whose === String(candidate))) {
    const listed = opsOfResource[resource].filter((op) => isInside(spanFor(resource, op)) && (!matches || matches.has(op)));
    if (listed.length) lists.append(dispatchList(resource, listed, details, openOp));
  }
  $("lists").replaceChildren(lists.childElementCount ? lists : element("p", { className: "note more" }, "Nothing to show."));
}
