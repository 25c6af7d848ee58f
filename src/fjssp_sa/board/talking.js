// Talking to the server, and keeping the page in step with it. The server has the one true state.

const TOKEN = new URLSearchParams(location.search).get("token");
const board = {
  state: null,
  shown: null, // the scenario whose plan the views show, or null for the current plan
  taken: null, // what they have in full, as `wanted` names it
  isBusy: false, // a change is on its way
};
const listeners = []; // called with each new state

class Refusal extends Error {
  constructor(status, answer) {
    super(answer.error);
    Object.assign(this, { status, earliest: answer.earliest ?? null });
  }
}

async function ask(name, request = {}) {
  const lost = "The board does not answer. If it was started again, open the new address that it has printed";
  const response = await fetch(`/${name}?token=${TOKEN}`, { method: "POST", body: JSON.stringify(request) }).catch(() => null);
  if (!response || response.status === 403) throw new Refusal(0, { error: lost });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(response.status, answer);
  return answer;
}

const scenarioNumbered = (number) => board.state.scenarios.find((scenario) => scenario.number === number);
// The plan to show, and the one that it is held against.
function wanted() {
  const { stamp } = board.shown === null ? board.state : scenarioNumbered(board.shown);
  return stamp && `${stamp} ${board.shown === null ? board.state.isAccepted : board.state.stamp}`;
}
// Operations go by their numbers in the plan on the page, so that must be the server's current one.
const canMove = () => board.shown === null && !board.state.search && !board.isBusy && data?.stamp === board.state.stamp;

function setState(state) {
  if (state.revision < board.state?.revision) return;
  const old = board.state, isNew = JSON.stringify(state) !== JSON.stringify(old);
  board.state = state;
  if (board.shown !== null && !scenarioNumbered(board.shown)?.stamp && state.search?.number !== board.shown) board.shown = null;
  if (state.stamp === null) data = board.taken = null;
  if (isNew) for (const listener of listeners) listener(old);
}

async function fetchPlan() {
  const { shown, state: { revision } } = board, name = wanted();
  if (name === null || name === board.taken || chart.grip.isHolding) return;
  const plan = await ask("plan", { scenario: shown });
  if (shown !== board.shown || revision !== board.state.revision || chart.grip.isHolding) return;
  const isFirst = !data;
  board.taken = name;
  showPlan(plan);
  showToolbar();
  if (isFirst && !board.state.questions.length) openView("chart");
}

// `describe` words the outcome, given the deliveries before it. Resolves to the new state, or to null if it was refused.
async function change(name, request, describe, onRefusal = (refusal) => tell(refusal.message, "refused")) {
  if (board.isBusy) return null;
  const before = data && deliveryTimes(), slow = setTimeout(() => tell("Working…"), 400);
  board.isBusy = true;
  try {
    const { timing, ...state } = await ask(name, { revision: board.state.revision, ...request });
    setState(state);
    if (timing) board.taken = null;
    if (timing) showPlan({ ...data, ...timing, stamp: state.stamp, objective: null });
    else await fetchPlan();
    tell([describe?.(before, state), ...state.news.map(sentence)].flat().filter(Boolean).flatMap((part) => [part, " "]));
    return state;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    onRefusal(error);
    return null;
  } finally {
    clearTimeout(slow);
    board.isBusy = false;
    chart.grip.letGo();
    showToolbar();
    poll(name === "pin" ? 250 : 0);
  }
}

let nextPoll, isPolling = false, isLost = false;

// It asks often while a search runs, but leaves the search most of the time.
function poll(delay = 0) {
  clearTimeout(nextPoll);
  nextPoll = setTimeout(async () => {
    if (isPolling || board.isBusy) return poll(50);
    const began = performance.now();
    isPolling = true;
    try {
      const state = await ask("state");
      if (!board.isBusy) setState(state);
      if (!board.isBusy) await fetchPlan();
      if (isLost) tell("");
      isLost = false;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!error.status) tell(error.message, "refused");
      isLost ||= !error.status;
    } finally {
      isPolling = false;
    }
    poll(board.state?.search ? Math.max(60, performance.now() - began) : board.state && wanted() && wanted() !== board.taken && !isLost ? 200 : 1500);
  }, delay);
}
