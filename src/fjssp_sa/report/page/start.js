// A page that is a file has one plan.

showPlan(JSON.parse($("data").textContent));
