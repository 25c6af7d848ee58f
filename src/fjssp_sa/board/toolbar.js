// The board's own bar: which plan is shown, what can be done with it, and what came of the last change.

const action = (text, onclick, properties) => element("button", { type: "button", className: "action", onclick, ...properties }, text);
const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}${/[.…]$/.test(text) ? "" : "."}`;
const fileName = (path) => path.split(/[\\/]/).at(-1);

function tell(content, className = "") {
  $("status").className = className;
  $("status").replaceChildren(...[content].flat().map((part, index) => (part && !index && className ? sentence(part) : part)));
}

function addView(name, title, view) {
  views[name] = view;
  const tab = element("button", { role: "tab", id: `tab-${name}` }, title), section = element("section", { role: "tabpanel", id: `view-${name}`, hidden: true });
  tab.setAttribute("aria-controls", section.id);
  section.setAttribute("aria-labelledby", tab.id);
  document.querySelector("[role=tablist]").append(tab);
  document.querySelector("main").append(section);
  wireTab(name);
}

// By customer's order, under the name of its first job: when it is complete in the shop's unit, and whether it is late.
function deliveryTimes() {
  const orders = new Map();
  jobs.order.forEach((order, job) => {
    if (order < 0) return;
    const one = orders.get(order) ?? orders.set(order, { job, time: 0, isLate: false }).get(order);
    [one.time, one.isLate] = [Math.max(one.time, completion[job] / data.scale), one.isLate || lateness[job] > 0];
  });
  return new Map([...orders.values()].map((one) => [jobs.name[one.job], one]));
}

// Which orders gain and lose, those whose promise is at stake first.
function effects(before) {
  const groups = { "Newly late": [], "Now on time": [], Later: [], Sooner: [] };
  for (const [name, { job, time, isLate }] of deliveryTimes()) {
    const old = before.get(name), delay = old ? Math.round((time - old.time) * data.scale) : 0;
    if (delay) groups[isLate !== old.isLate ? (isLate ? "Newly late" : "Now on time") : delay > 0 ? "Later" : "Sooner"].push({ job, name, delay });
  }
  const parts = Object.entries(groups).filter(([, orders]) => orders.length).map(([title, orders]) => {
    const named = orders.sort((a, b) => Math.abs(b.delay) - Math.abs(a.delay)).slice(0, 3).flatMap(({ name, delay }, place) =>
      [place ? ", " : null, link(name.slice(0, 40), () => jobs.name.includes(name) && openJob(jobs.name.indexOf(name))), ` ${delay > 0 ? "+" : "−"}${roughLengthText(Math.abs(delay))}`]);
    return element("span", { className: "effect" }, element("b", { className: { "Newly late": "late", "Now on time": "good" }[title] ?? "" }, `${title}: `), named, orders.length > 3 && ` and ${orders.length - 3} more`, ".");
  });
  return parts.length ? [...parts, groups["Newly late"].length > 1 && "Replan may win some of that back."] : ["No order's date changes."];
}

function look(number) {
  board.shown = number;
  tell(number === null ? "" : "This plan stands beside the current one until you accept it. Deliveries and Changes compare the two.");
  showToolbar();
  poll();
}

const undo = () => change("undo", {}, (before) => ["Undone.", ...effects(before)]);

async function replan(number) {
  if (await change("replan", { scenario: number || null }, () => "Searching. You see the best plan so far, and can stop at any time.")) board.shown = number ?? 0;
  showToolbar();
}

const accept = (number) => change("accept", { scenario: number }, (_, state) => `Accepted, and written to ${state.outputs.map(fileName).join(" and ")}.`);
const takeInExport = () => change("take-in", {}, (_, state) =>
  (state.questions.length ? "The export raises questions. The plan stays as it was until they are answered." : state.problem ? "" : "The export is taken in. Work keeps its turn, and new work stands last until you replan."));

function showToolbar() {
  const { search, scenarios, stamp, isAccepted, canUndo, hasNewExport } = board.state, scenario = scenarioNumbered(board.shown);
  const plans = [[null, "Current plan"], ...scenarios.filter((one) => one.stamp || one.number === search?.number).map((one) => [one.number, one.name])];
  const key = JSON.stringify(plans);
  if ($("plans").dataset.key !== key) $("plans").replaceChildren(...plans.map(([number, name]) => element("option", { value: number ?? "" }, name)));
  [$("plans").dataset.key, $("plans").value] = [key, board.shown ?? ""];
  $("standing").textContent = !stamp ? "" : search ? "searching" : scenario ? (scenario.isOutdated ? "older than the pins" : "not accepted") : isAccepted ? "handed over" : "not handed over";
  $("standing").className = !scenario && isAccepted && !search ? "good" : "moved";
  [$("replan").hidden, $("stop").hidden, $("progress").hidden, $("progress").value] = [Boolean(search), !search, !search, search?.fraction ?? 0];
  $("replan").disabled = $("plans").disabled = !stamp;
  $("undo").disabled = !canUndo || Boolean(search);
  $("accept").disabled = !stamp || Boolean(search) || (scenario ? scenario.isOutdated : isAccepted);
  [$("take-in").disabled, $("take-in").textContent] = [Boolean(search), hasNewExport ? "Take in the new export" : "Read the export again"];
  $("take-in").classList.toggle("due", hasNewExport);
  document.body.classList.toggle("trial", Boolean(scenario));
}

function tellOutcome(old) {
  const ended = old?.search && !board.state.search && scenarioNumbered(old.search.number);
  if (ended?.problem) tell(`${ended.name}: ${ended.problem}`, "refused");
  else if (ended) tell([`“${ended.name}” is planned. Accept it, or `, link("compare it with the current plan", () => openView("scenarios")), "."]);
  else if (!old) tell(board.state.news.map((text) => `${sentence(text)} `));
  else if (!board.isBusy && old.revision !== board.state.revision && $("status").className !== "refused") tell("The board was changed in another tab.");
}

function addToolbar() {
  const stop = () => ask("stop").then(setState, (error) => tell(error.message, "refused")).then(() => poll());
  const status = element("p", { id: "status", role: "status" });
  document.querySelector("header").before(element("div", { id: "toolbar" },
    element("select", { id: "plans", ariaLabel: "The plan that is shown", onchange: (event) => look(event.target.value === "" ? null : Number(event.target.value)) }),
    element("span", { id: "standing" }),
    element("progress", { id: "progress", hidden: true, ariaLabel: "Share of the search's time" }),
    element("div", { className: "buttons" },
      action("", takeInExport, { id: "take-in" }),
      action("Undo", undo, { id: "undo", title: "Ctrl+Z" }),
      action("Replan", () => replan(board.shown), { id: "replan" }),
      action("Stop", stop, { id: "stop", hidden: true }),
      action("Accept", () => accept(board.shown), { id: "accept", className: "action main", title: "Make this the current plan, and write the outputs" }))));
  document.querySelector("main").after(status);
  document.addEventListener("keydown", (event) => {
    if (event.key.toLowerCase() !== "z" || !(event.ctrlKey || event.metaKey) || event.shiftKey || event.target.matches("input")) return;
    if (!$("undo").disabled) undo();
    event.preventDefault();
  });
  listeners.push(showToolbar, tellOutcome);
}
