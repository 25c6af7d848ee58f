// The page as a whole: its header, its views and the search.

const matchedJobs = () => chart.matches && new Set([...chart.matches].map((op) => ops.job[op]));
// By name: whether the plan has the view, and how to show it. A board adds its own.
const views = {
  chart: { isOffered: () => data, show: () => chart.layOut() },
  orders: { isOffered: () => data, show: showOrders },
  lists: { isOffered: () => data, show: () => (offerLists(), showLists(chart.matches, openOp)) },
  load: { isOffered: () => data, show: showLoad },
  materials: { isOffered: () => data?.materials, show: () => materialsView(openJob).show($("search").value) },
  deliveries: { isOffered: () => data && hasOldPlan, show: () => deliveriesTable(openJob).show(matchedJobs()) },
  changes: { isOffered: () => data && hasOldPlan, show: () => changesTable(openOp).show([...changes.keys()].filter((op) => chart.matches?.has(op) ?? true)) },
};
const offeredViews = () => Object.keys(views).filter((name) => views[name].isOffered());

function showOrders() {
  const listed = [...(matchedJobs() ?? range(jobs.name.length))];
  ordersTable(openJob).show(hasDue && $("only-late").checked ? listed.filter((job) => lateness[job] > 0) : listed);
}

function showPlan(plan) {
  chart.follow(() => {
    takeIn(plan);
    chart.matches &&= new Set(findOps($("search").value));
    showHeader();
    showWarnings();
    showTools();
  });
  showDetails(chart.selected, openJob);
  if (document.body.dataset.view === "chart") showTabs();
  else openView(document.body.dataset.view);
}

// Rounded down, so that only a plan without a late order has 100%.
const onTimeText = (late, orders) => `${Math.floor((100 * (orders - late)) / orders)}%`;

function showHeader() {
  const orders = countOrders(range(jobs.name.length));
  const sizes = [[orders, "order"], [orders < jobs.name.length ? jobs.name.length : 0, "job"], [ops.job.length, "operation"], [data.machines, "machine"], [data.operators, "operator"], [resources.length - firstTool, "resource"]];
  const late = countOrders(lateJobs), dated = countOrders(range(jobs.name.length).filter((job) => jobs.due[job] !== null));
  const [worst] = bottleneckOf(lateJobs.length ? lateJobs : range(jobs.name.length)) ?? [];
  const figures = [
    hasDue && ["On time", [onTimeText(late, dated), element("small", {}, ` ${numbers.format(dated - late)} of ${count(dated, "order")}`)], "headline"],
    late > 0 && ["Late orders", `${numbers.format(late)}, by up to ${roughLengthText(lateness[lateJobs[0]])}`, "late"],
    data.onTime && [`On time at ±${percent(data.spread)}`, `${numbers.format(Math.round(data.onTime.reduce((sum, chance) => sum + chance, 0)))} on average`],
    data.objective && !["makespan", "setups"].includes(data.objective) &&
      [TERM_NAMES[data.objective] ?? data.objective.slice(0, 60), termText(data.objective, data.value)],
    data.changeovers && ["Changeovers", `${numbers.format(data.changeovers.count)}, taking ${data.unit ? hoursText(data.changeovers.time * data.scale) : inUnit(data.changeovers.time)}`],
    [hasDates ? "All complete" : "Makespan", momentText(makespan)],
    worst !== undefined && ["Bottleneck", resources[worst].slice(0, 40)],
  ];
  $("tab-changes").textContent = `Changes (${numbers.format(changes.size)})`;
  document.title = $("name").textContent = data.name.slice(0, 200) || "Plan";
  $("size").textContent = sizes.filter(([size]) => size).map(([size, noun]) => count(size, noun)).join(" · ");
  $("figures").replaceChildren(...figures.filter(Boolean).map(([name, value, className = ""]) => element("div", {}, element("dt", {}, name), element("dd", { className }, value))));
}

function showWarnings() {
  const [summary, list] = $("warnings").children;
  if (list.childElementCount && list.textContent === data.warnings.join("")) return;
  summary.textContent = `${count(data.warnings.length, "warning")} about the input, which could change this plan`;
  list.replaceChildren(...data.warnings.map((text) => element("li", {}, text)));
  Object.assign($("warnings"), { hidden: !data.warnings.length, open: data.warnings.length < 4 });
}

function showLegend(key) {
  const edge = (side, color) => `linear-gradient(to ${side}, ${FADED} 65%, ${color} 65%)`;
  const corner = (color) => `linear-gradient(135deg, ${color} 45%, ${FADED} 45%)`;
  const entries = [
    ...key.map(([name, color]) => [name.slice(0, 30), color]),
    hasSetups && ["setup", SETUP],
    (calendar.week > 0 || calendar.downtime.start.length > 0) && ["closed", "#d9dee4"],
    leaves.size > 0 && ["blocked", BLOCKED],
    lateJobs.length > 0 && ["past due", edge("bottom", LATE)],
    now > 0 && ["frozen", FROZEN],
    running.size > 0 && ["running", corner(RUNNING)],
    pins.size > 0 && ["pinned", corner(INK)],
    changes.size > 0 && ["moved", edge("top", MOVED)],
  ];
  $("legend").replaceChildren(...entries.filter(Boolean).map(([name, color]) => element("li", {}, swatch(color), name)));
}

function showTools() {
  const chosen = $("colors").value;
  $("colors").replaceChildren(...colorings().map(([value, text]) => element("option", { value, selected: value === chosen }, text.slice(0, 40))));
  const { colorOf, key } = coloring($("colors").value);
  chart.colorOf = colorOf;
  showLegend(key);
  document.querySelector("[data-rows=operator]").hidden = !hasOperators;
  document.querySelector("[data-rows=resource]").hidden = !hasTools;
  [$("today").hidden, $("nights").parentNode.hidden, $("colors").parentNode.hidden] = [!hasDates, !shiftOwners().length, $("colors").length < 2];
}

function showTabs(name = document.body.dataset.view) {
  const offered = offeredViews();
  document.body.dataset.view = name = offered.includes(name) ? name : offered[0];
  for (const view of Object.keys(views)) {
    [$(`view-${view}`).hidden, $(`tab-${view}`).hidden] = [view !== name, !offered.includes(view)];
    $(`tab-${view}`).setAttribute("aria-selected", view === name);
    $(`tab-${view}`).tabIndex = view === name ? 0 : -1;
  }
}

function openView(name) {
  showTabs(name);
  views[document.body.dataset.view]?.show();
}

function openJob(job) {
  openView("chart");
  chart.showJob(job);
  $("scroller").focus();
}

function openOp(op) {
  openJob(ops.job[op]);
  chart.select(op);
}

// Typing lights up the matches, and Enter goes from one to the next.
function wireSearch() {
  let found = null, place = -1;
  const tell = () => ($("matches").textContent = found ? (place < 0 ? "" : `${place + 1} of `) + count(found.length, "operation") : "");
  $("search").oninput = () => {
    if (!data) return;
    [found, place] = [findOps($("search").value), -1];
    chart.matches = found && new Set(found);
    chart.select(null);
    openView(document.body.dataset.view);
    tell();
  };
  $("search").onkeydown = (event) => {
    if (event.key === "Enter" && data && (found = findOps($("search").value))?.length) {
      place = (Math.max(place, -!event.shiftKey) + (event.shiftKey ? -1 : 1) + found.length) % found.length;
      openView("chart");
      chart.select(found[place]);
      tell();
    } else if (event.key === "Escape" || event.key === "ArrowDown") {
      if (event.key === "Escape") {
        $("search").value = "";
        $("search").oninput();
      }
      $("scroller").focus();
      event.preventDefault();
    }
  };
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target.matches("input, select") || event.ctrlKey || event.metaKey) return;
    $("search").select();
    $("search").focus();
    event.preventDefault();
  });
}

function wireTab(view) {
  $(`tab-${view}`).onclick = () => openView(view);
  $(`tab-${view}`).onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key], offered = offeredViews();
    if (!step) return;
    const next = offered.at((offered.indexOf(view) + step) % offered.length);
    openView(next);
    $(`tab-${next}`).focus();
  };
}

function wireButtons() {
  Object.keys(views).forEach(wireTab);
  for (const button of document.querySelectorAll("[data-rows]")) button.onclick = () => chart.showRows(button.dataset.rows);
  $("zoom-in").onclick = () => chart.zoom(1.6);
  $("zoom-out").onclick = () => chart.zoom(1 / 1.6);
  $("zoom-fit").onclick = () => chart.fit();
  $("today").onclick = () => chart.showToday();
  $("nights").onchange = $("colors").onchange = () => chart.follow(showTools);
  $("only-late").onchange = showOrders;
  for (const id of ["whose", "day", "from", "until"]) $(id).onchange = () => showLists(chart.matches, openOp);
  for (const button of $("periods").children) button.onclick = () => ((loadView.days = Number(button.dataset.days)), showLoad());
  for (const button of $("measures").children) button.onclick = () => ((loadView.isDemand = button.id === "demand"), showLoad());
  $("print").onclick = () => print();
}

const chart = new Chart((op) => showDetails(op, openJob));
wireButtons();
wireSearch();
