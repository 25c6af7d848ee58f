// Pins: making one by the form or a key, seeing them all, and lifting them.

// A moment as a field has it: the wall clock's reading, or a number in the shop's unit.
const fieldValue = (ticks) => (hasDates ? dateAt(ticks).toISOString().slice(0, 19).replace(/:00$/, "") : String(ticks / data.scale));
const momentField = (name, value, required = true) => element("input", { name, required, value: value ?? "", ...(hasDates ? { type: "datetime-local", step: value?.length > 16 ? 1 : 60 } : { type: "number", step: "any" }) });
const labeled = (text, field) => element("label", {}, element("span", {}, text), field);
const choiceField = (name, choices, chosen) => element("select", { name }, choices.map(([value, text]) => element("option", { value, selected: value === chosen }, text.slice(0, 100))));
const givenMoment = (text) => (hasDates ? text : Number(text));
const whenText = (moment) => (typeof moment === "string" && data && hasDates ? momentText(ticksAt(Date.parse(`${moment.slice(0, 19)}${moment.length > 10 ? "" : "T00:00"}Z`) / 1000)) : String(moment ?? ""));

function pin(request) {
  const { op } = request, name = opName(op);
  const describe = (before) => {
    chart.select(op);
    return [`${name} is pinned to ${resources[ops.machine[op]]} at ${momentText(ops.start[op])}.`, ...effects(before)];
  };
  const refuse = ({ message, earliest }) => {
    const later = () => canMove() && opName(op) === name && pin({ ...request, start: undefined, ticks: earliest, slack: 0 });
    tell([message, ...(earliest === null ? [] : [" ", link(`Pin it at ${momentText(earliest)} instead`, later)])], "refused");
  };
  return change("pin", request, describe, refuse).finally(() => document.body.dataset.view === "chart" && $("scroller").focus());
}

const pinInPlace = (op) => pin({ op, machine: ops.machine[op], ticks: ops.start[op] });
const lift = (kind, number) => change("lift", { kind, number }, (before) => ["Lifted.", ...(before && data ? effects(before) : [])]);

function moveForm(op) {
  if (board.shown !== null || running.has(op) || isFrozen(op)) return null;
  if ($("move")?.dataset.key === `${data.stamp} ${op}`) return $("move").parentNode; // with what has been typed
  const machines = choiceField("machine", [[ops.machine[op], resources[ops.machine[op]]]]), people = choiceField("operator", [["", "whoever suits"]]);
  const start = momentField("start", fieldValue(ops.start[op])), number = board.state.pinned.indexOf(op);
  const form = element("form", { id: "move" }, labeled("Machine", machines), ops.operator[op] >= 0 && labeled("Operator", people), labeled("Start", start),
    element("div", { className: "buttons" }, element("button", { className: "action main" }, "Pin"), number >= 0 && action("Lift the pin", () => lift("pins", number))));
  form.dataset.key = `${data.stamp} ${op}`;
  form.onsubmit = (event) => {
    event.preventDefault();
    if (board.state.search) return tell("a search is running; stop it first", "refused");
    if (canMove()) pin({ op, machine: Number(machines.value), operator: people.value === "" ? null : Number(people.value), start: givenMoment(start.value) });
  };
  ask("places", { op }).then(({ options }) => {
    const offer = (field, able, first) => {
      const chosen = field.value, choices = [...first, ...[...new Set(able)].filter((one) => one >= 0).map((one) => [String(one), resources[one]])];
      field.replaceChildren(...choiceField("", choices).options);
      field.selectedIndex = Math.max(choices.findIndex(([value]) => value === chosen), 0);
    };
    offer(machines, options.map((option) => option.machine), []);
    (machines.onchange = () => offer(people, options.filter((option) => option.machine === Number(machines.value)).map((option) => option.operator), [["", "whoever suits"]]))();
  }, () => null);
  return block("h3", "Move it", form);
}

function decisionsTable(title, titles, rows, empty) {
  const body = element("tbody", {}, rows.map((cells) => element("tr", {}, cells.map((cell) => element("td", {}, cell)))));
  const table = element("table", {}, headerOf(titles.map((text) => element("th", { scope: "col" }, text))), body);
  return [element("h2", { className: "tools" }, title), rows.length ? table : element("p", { className: "note more" }, empty)];
}

function showPins() {
  const { pins: rows, pinned, assumptions, problem } = board.state, isShown = data && data.stamp === board.state.stamp;
  const liftButton = (kind, number) => action("Lift", () => lift(kind, number).then(() => $("tab-pins").focus()));
  const pinRow = (row, number) => {
    const name = `${row.job} · ${row.operation}`, op = isShown ? pinned[number] : -1;
    const isLate = op >= 0 && hasDates && whenText(row.start) !== momentText(ops.start[op]);
    const remark = pinned[number] < 0 ? "Its job is not in the export" : isLate ? element("span", { className: "late" }, `Cannot be kept, and starts ${momentText(ops.start[op])}`) : "";
    return [op >= 0 ? link(opName(op), () => openOp(op)) : name, String(row.machine), String(row.operator ?? ""), whenText(row.start), remark, liftButton("pins", number)];
  };
  const others = isShown ? [...pins.keys()].filter((op) => !pinned.includes(op)) : [];
  const fixedRow = (op) => [link(opName(op), () => openOp(op)), resources[ops.machine[op]], resources[ops.operator[op]] ?? "", momentText(ops.start[op]), "Pinned in the export", ""];
  $("view-pins").replaceChildren(
    ...(problem ? [element("p", { className: "problem" }, sentence(problem))] : []),
    ...decisionsTable("Pins", ["Operation", "Machine", "Operator", "Start", "Note", ""], [...rows.map(pinRow), ...others.map(fixedRow)], "There are none. Drag a bar on the chart, or select one and press M."),
    ...decisionsTable("Accepted assumptions", ["Assumption", ""], assumptions.map((row, number) => [assumptionText(row), liftButton("assumptions", number)]), "There are none. Those of a scenario come here once it is accepted."));
}

function addPins() {
  chart.grip = new Grip();
  addView("pins", "Pins", { isOffered: () => board.state?.stamp || board.state?.problem, show: showPins });
  morePanels.operation.push(moveForm);
  morePanels.overview.push(() => block("h3", "Moving work", element("p", { className: "note" }, "Drag a bar to another time or row. It becomes a pin, and other work gives way."),
    facts(["M", "move by a form"], ["P", "pin where it is"], ["Delete", "lift its pin"], ["Ctrl Z", "undo"])));
  document.addEventListener("keydown", (event) => event.key === "Escape" && chart.grip.isHolding && chart.grip.letGo());
  $("scroller").addEventListener("keydown", (event) => {
    const op = chart.selected, key = event.key.toLowerCase(), number = board.state.pinned.indexOf(op);
    if (op === null || event.ctrlKey || event.metaKey || event.altKey || !canMove()) return;
    if (key === "m") $("move")?.elements[0].focus();
    else if (key === "p") pinInPlace(op);
    else if (["delete", "backspace"].includes(key) && number >= 0) lift("pins", number);
    else return;
    event.preventDefault();
  });
}
