// The board as a whole.

// Questions and problems come to the front. The chart is drawn again only for another plan.
function followState(old) {
  const { questions, problem, pins: rows, stamp, file } = board.state, { view } = document.body.dataset;
  const counted = (title, size) => (size ? `${title} (${size})` : title);
  [$("tab-questions").textContent, $("tab-pins").textContent] = [counted("Questions", questions.length), counted("Pins", rows.length)];
  if (!stamp) {
    document.title = $("name").textContent = fileName(file);
    for (const id of ["size", "figures"]) $(id).replaceChildren();
  }
  const isAsking = questions.length && JSON.stringify(questions) !== JSON.stringify(old?.questions);
  if (isAsking || (problem && problem !== old?.problem)) openView(isAsking ? "questions" : "pins");
  else if (["pins", "scenarios"].includes(view) || !views[view]?.isOffered()) openView(view);
  else showTabs();
}

addToolbar();
addPins();
addScenarios();
addQuestions();
listeners.push(followState);
showTabs();
poll();
