// The page as a whole: its header, its views and the search.

const VIEWS = ["chart", "orders", "lists", "load", ...(data.materials ? ["materials"] : []), ...(hasOldPlan ? ["deliveries", "changes"] : [])];

function showHeader() {
  const orders = countOrders(range(jobs.name.length));
  const sizes = [[orders, "order"], [orders < jobs.name.length ? jobs.name.length : 0, "job"], [ops.job.length, "operation"], [data.machines, "machine"], [data.operators, "operator"], [resources.length - firstTool, "resource"]];
  const [worst] = bottleneckOf(lateJobs.length ? lateJobs : range(jobs.name.length)) ?? [];
  const figures = [
    hasDue && ["Late orders", `${numbers.format(countOrders(lateJobs))} of ${numbers.format(orders)}`, lateJobs.length ? "late" : ""],
    data.onTime && [`On time at ±${percent(data.spread)}`, `${numbers.format(Math.round(data.onTime.reduce((sum, chance) => sum + chance, 0)))} on average`],
    data.objective && !["makespan", "setups"].includes(data.objective) &&
      [TERM_NAMES[data.objective] ?? data.objective.slice(0, 60), (["tardiness", "earliness", "flowtime"].includes(data.objective) ? inUnit : numbers.format)(data.value)],
    data.changeovers && ["Changeovers", `${numbers.format(data.changeovers.count)}, taking ${inUnit(data.changeovers.time)}`],
    [hasDates ? "All complete" : "Makespan", momentText(makespan)],
    worst !== undefined && ["Bottleneck", resources[worst].slice(0, 40)],
    hasOldPlan && ["Changes", numbers.format(changes.size)],
  ];
  document.title = $("name").textContent = data.name.slice(0, 200) || "Plan";
  $("size").textContent = sizes.filter(([size]) => size).map(([size, noun]) => count(size, noun)).join(" · ");
  for (const [name, value, className = ""] of figures.filter(Boolean)) {
    $("figures").append(element("div", {}, element("dt", {}, name), element("dd", { className }, value)));
  }
}

function showWarnings() {
  const [summary, list] = $("warnings").children;
  summary.textContent = `${count(data.warnings.length, "warning")} about the input, which could change this plan`;
  list.append(...data.warnings.map((text) => element("li", {}, text)));
  Object.assign($("warnings"), { hidden: !data.warnings.length, open: data.warnings.length < 4 });
}

function showLegend() {
  const edge = (side, color) => `linear-gradient(to ${side}, ${FADED} 65%, ${color} 65%)`;
  const corner = (color) => `linear-gradient(135deg, ${color} 45%, ${FADED} 45%)`;
  const entries = [
    hasSetups && ["setup", SETUP],
    (calendar.week > 0 || calendar.downtime.start.length > 0) && ["closed", "#d9dee4"],
    leaves.size > 0 && ["blocked", BLOCKED],
    lateJobs.length > 0 && ["past due", edge("bottom", LATE)],
    now > 0 && ["frozen", FROZEN],
    running.size > 0 && ["running", corner(RUNNING)],
    pins.size > 0 && ["pinned", corner(INK)],
    changes.size > 0 && ["moved", edge("top", MOVED)],
  ];
  $("legend").append(...entries.filter(Boolean).map(([name, color]) => element("li", {}, swatch(color), name)));
}

function openView(name) {
  document.body.dataset.view = name;
  for (const view of VIEWS) {
    $(`view-${view}`).hidden = view !== name;
    $(`tab-${view}`).setAttribute("aria-selected", view === name);
    $(`tab-${view}`).tabIndex = view === name ? 0 : -1;
  }
  const { matches } = chart;
  if (name === "chart") chart.layOut();
  if (name === "orders") orders.show(matches ? [...new Set([...matches].map((op) => ops.job[op]))] : range(jobs.name.length));
  if (name === "lists") showLists(matches, openOp);
  if (name === "load" && !$("load").childElementCount) showLoad();
  if (name === "materials") materials.show($("search").value);
  if (name === "deliveries") deliveries.show(matches && new Set([...matches].map((op) => ops.job[op])));
  if (name === "changes") moves.show([...changes.keys()].filter((op) => !matches || matches.has(op)));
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
    [found, place] = [findOps($("search").value), -1];
    chart.matches = found && new Set(found);
    chart.select(null);
    openView(document.body.dataset.view);
    tell();
  };
  $("search").onkeydown = (event) => {
    if (event.key === "Enter" && found?.length) {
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
    if (event.key !== "/" || event.target === $("search") || event.ctrlKey || event.metaKey) return;
    $("search").select();
    $("search").focus();
    event.preventDefault();
  });
}

function wireButtons() {
  VIEWS.forEach((view, index) => {
    $(`tab-${view}`).onclick = () => openView(view);
    $(`tab-${view}`).onkeydown = (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!step) return;
      const next = VIEWS.at((index + step) % VIEWS.length);
      openView(next);
      $(`tab-${next}`).focus();
    };
  });
  for (const button of document.querySelectorAll("[data-rows]")) button.onclick = () => chart.showRows(button.dataset.rows);
  $("zoom-in").onclick = () => chart.zoom(1.6);
  $("zoom-out").onclick = () => chart.zoom(1 / 1.6);
  $("zoom-fit").onclick = () => chart.fit();
  for (const id of ["whose", "day", "from", "until"]) $(id).onchange = () => openView("lists");
  for (const button of $("periods").children) button.onclick = () => showLoad(Number(button.dataset.days));
  $("print").onclick = () => print();
  $("tab-materials").hidden = !data.materials;
  $("tab-deliveries").hidden = $("tab-changes").hidden = !hasOldPlan;
  document.querySelector("[data-rows=operator]").hidden = !hasOperators;
  document.querySelector("[data-rows=resource]").hidden = !hasTools;
}

showHeader();
showWarnings();
showLegend();
showDetails(null, openJob);
offerLists();
wireButtons();
const chart = new Chart((op) => showDetails(op, openJob));
const orders = ordersTable(openJob), moves = changesTable(openOp), deliveries = data.comparison && deliveriesTable(openJob);
const materials = data.materials && materialsView(openJob);
wireSearch();
openView("chart");
