// Scenarios: side by side in one table, and the form that makes one.

const scenarioForm = { number: null, rows: [] }; // what is being edited, and the assumptions that it has so far

// Each has its text, and a value of which less is better.
const FIGURES = [
  { title: "On time", isOffered: () => hasDue, value: (one) => one.late / one.orders, text: (one) => onTimeText(one.late, one.orders || 1) },
  { title: "Late orders", isOffered: () => hasDue, value: (one) => one.late, text: (one) => `${numbers.format(one.late)} of ${numbers.format(one.orders)}` },
  { title: "Late in all", isOffered: () => hasDue, value: (one) => one.lateness, text: (one) => roughLengthText(one.lateness * data.scale) },
  { title: "Changeovers", isOffered: () => data.changeovers, value: (one) => one.setups, text: (one) => `${numbers.format(one.changeovers)}, ${hoursText(one.setups * data.scale)}` },
  { title: "Overtime", isOffered: () => calendar.week, value: (one) => one.overtime, text: (one) => hoursText(one.overtime * data.scale) },
  { title: "All complete", value: (one) => one.makespan, text: (one) => momentText(one.makespan * data.scale) },
  { title: "Changes", value: () => 0, text: (one) => (one.changes === null ? "" : numbers.format(one.changes)) },
];

function scenarioRow(scenario, figures, columns) {
  const { number, name, assumptions, stamp, isOutdated, problem } = scenario, { search } = board.state, own = figures[number ?? ""];
  const remark = search?.number === number ? "Searching…" : problem ? sentence(problem) : isOutdated ? "The pins or the assumptions have changed since it was planned." : stamp ? "" : number ? "It is not planned yet." : "The same search with nothing assumed. Plan it to see what an assumption alone does.";
  const title = stamp ? link(name, () => (look(number), openView("chart"))) : name;
  const cells = columns.map((column) => {
    const worse = own ? Math.sign(column.value(own) - column.value(number > 0 && scenarioNumbered(0)?.stamp && !scenarioNumbered(0).isOutdated ? figures[0] ?? figures[""] : figures[""])) : 0;
    return element("td", { className: `number ${["good", "", "late"][worse + 1] ?? ""}` }, own ? column.text(own) : "");
  });
  const button = (text, onclick) => action(text, onclick, { disabled: Boolean(search), ariaLabel: `${text}: ${name}` });
  const buttons = number === null ? [] : [
    stamp && !isOutdated ? button("Accept", () => accept(number)) : button("Plan", () => replan(number)),
    number > 0 && button("Edit", () => editScenario(scenario)),
    !scenario.isAbsent && button("Discard", () => change("discard", { scenario: number }, () => "Discarded."))];
  return element("tr", { className: isOutdated ? "outdated" : "" },
    element("th", { scope: "row", title: scenario.file ?? "" }, title, assumptions.map((row) => element("small", {}, assumptionText(row))), remark !== "" && element("small", { className: problem ? "late" : "moved" }, remark)),
    cells, element("td", {}, element("div", { className: "buttons" }, buttons)));
}

async function showScenarios() {
  if (!$("what-if").childElementCount) editScenario(null);
  const { state } = board, figures = await ask("figures").catch(() => null);
  if (!figures || !data || state.revision !== board.state.revision) return;
  const columns = FIGURES.filter((column) => !column.isOffered || column.isOffered()), current = { number: null, name: "Current plan", assumptions: [], stamp: state.stamp };
  const plain = scenarioNumbered(0) ? [] : [{ number: 0, name: "Replan", assumptions: [], isAbsent: true }];
  const header = headerOf([element("th", {}, "Plan"), ...columns.map(({ title }) => element("th", { scope: "col", className: "number" }, title)), element("th", {})]);
  $("scenarios").replaceChildren(element("table", {}, header, element("tbody", {}, [current, ...plain, ...state.scenarios].map((one) => scenarioRow(one, figures, columns)))));
}

function shortName(assumptions) {
  const text = assumptions.map(assumptionText).join("; ");
  return text.length <= 80 ? text : `${assumptions.map((row) => ASSUMPTIONS[row.kind].title).join(", ").slice(0, 70)} (${board.state.scenarios.length + 1})`;
}

function editScenario(scenario) {
  Object.assign(scenarioForm, { number: scenario?.number ?? null, rows: [...(scenario?.assumptions ?? [])] });
  const kinds = Object.entries(ASSUMPTIONS).filter(([, one]) => !one.isOffered || one.isOffered()).map(([value, one]) => [value, one.title]);
  const kind = choiceField("kind", [...kinds, ["", "nothing more"]], scenario ? "" : kinds[0][0]), fields = element("div", { className: "fields" }), list = element("ul", {});
  const name = element("input", { id: "scenario-name", maxLength: 80, value: scenario?.name ?? "", placeholder: "(optional)" });
  const rows = () => [...scenarioForm.rows, ...(kind.value ? [assumptionIn(kind.value, fields)] : [])];
  const refresh = () => {
    list.replaceChildren(...scenarioForm.rows.map((row) => element("li", {}, assumptionText(row), " ", link("Remove", () => ((scenarioForm.rows = scenarioForm.rows.filter((other) => other !== row)), refresh())))));
    fields.replaceChildren(...(ASSUMPTIONS[kind.value]?.fields().filter(Boolean) ?? []));
    $("job-names").replaceChildren(...jobs.name.slice(0, 5000).map((value) => element("option", { value })));
  };
  const addMore = () => $("what-if").reportValidity() && ((scenarioForm.rows = rows()), (kind.value = ""), refresh(), kind.focus());
  kind.onchange = refresh;
  $("what-if").replaceChildren(element("h2", {}, scenario ? `Change “${scenario.name}”` : "What if…"), list, labeled("Assume", kind), fields, labeled("Name of the scenario", name),
    element("div", { className: "buttons" }, element("button", { className: "action main" }, "Plan it"), action("Assume more", addMore), action("Start over", () => editScenario(null))));
  $("what-if").onsubmit = async (event) => {
    event.preventDefault();
    const assumptions = rows(), request = { scenario: scenarioForm.number, assumptions, name: name.value.trim() || shortName(assumptions) };
    const state = await change("save", request, () => "Searching. The table follows the best plan so far, and you can stop at any time.");
    if (!state) return;
    board.shown = state.saved;
    editScenario(null);
  };
  refresh();
}

function addScenarios() {
  addView("scenarios", "Scenarios", { isOffered: () => data, show: showScenarios });
  $("view-scenarios").append(element("div", { id: "scenarios" }), element("form", { id: "what-if" }), element("datalist", { id: "job-names" }));
}
