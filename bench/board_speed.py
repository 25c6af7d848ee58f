"""How soon the board answers in Chromium, as a Markdown table. Times are taken in the page, up to the next frame."""

from __future__ import annotations

import argparse
import random
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import shops
from playwright.sync_api import Page, sync_playwright

import fjssp_sa as fj

# Resolves to the milliseconds from the next such event until a condition holds, and the page has been drawn.
STOPWATCH = """([event, condition]) => { window.lap = new Promise((resolve) => addEventListener(event, () => {
  const began = performance.now();
  const look = () => {
    if (DONE[condition]()) requestAnimationFrame(() => resolve(performance.now() - began));
    else if (performance.now() - began > 20000) resolve(Infinity);
    else setTimeout(look, 1);
  };
  setTimeout(look);
}, { once: true, capture: true })); }"""
CONDITIONS = """window.DONE = {
  answered: () => $("status").textContent !== "" && !board.isBusy,
  better: () => board.shown === 0 && data.value < window.before,
}; 0"""
SETTLED = "() => data && !board.isBusy && board.taken === wanted()"


def drop(page: Page, rng: random.Random) -> tuple[float, bool]:
    """Drag a random bar by up to a day, perhaps to another machine. Also says whether the move was made."""
    page.wait_for_function(SETTLED)
    op = rng.randrange(page.evaluate("ops.job.length"))
    machine = rng.choice(page.evaluate("(op) => ask('places', { op })", op)["options"])["machine"]
    page.evaluate("(op) => { chart.show(ops.start[op] - 2000, ops.start[op] + 2000); chart.select(op); tell(''); }", op)
    page.evaluate("chart.draw()")
    box, canvas = page.evaluate(f"chart.boxOf({op})"), page.locator("#canvas").bounding_box()
    x, y = canvas["x"] + (box["left"] + box["right"]) / 2, canvas["y"] + box["top"] + box["height"] / 2
    rows = page.evaluate(f"(chart.rowOfResource[{machine}] - chart.rowOf({op})) * chart.rowHeight")
    page.mouse.move(x, y)
    page.mouse.down()
    to = min(max(y + rows, canvas["y"] + 50), canvas["y"] + canvas["height"] - 10)
    page.mouse.move(x + rng.choice((-1, 1)) * rng.randint(20, 300), to if to == y + rows else y, steps=3)
    page.wait_for_timeout(200)
    page.evaluate(STOPWATCH, ["pointerup", "answered"])
    page.mouse.up()
    return page.evaluate("lap"), "is pinned to" in page.inner_text("#status")[:80] and not page.locator(
        ".refused"
    ).count()


def first_better_plan(page: Page) -> float:
    page.wait_for_function(SETTLED)
    page.evaluate("window.before = data.value")
    page.evaluate(STOPWATCH, ["click", "better"])
    page.click("#replan")
    milliseconds: float = page.evaluate("lap")
    page.evaluate("ask('stop')")
    page.wait_for_function("() => !board.state.search")
    page.select_option("#plans", "")
    return milliseconds


def measure(page: Page, instance: fj.Instance, drops: int) -> str:
    with TemporaryDirectory() as folder:
        fj.write(instance, path := Path(folder) / "shop.json")
        command = [sys.executable, "-m", "fjssp_sa", "board", str(path), "--no-browser", "--seed", "1"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
            try:
                page.goto(server.stdout.readline().strip())
                page.evaluate(CONDITIONS)
                rng, times, replans = random.Random(1), [], [first_better_plan(page)]
                for _ in range(2):
                    times += [drop(page, rng) for _ in range(drops // 2)]
                    replans.append(first_better_plan(page))
            finally:
                page.goto("about:blank")
                server.kill()
    waits, made = [time for time, _ in times], sum(is_made for _, is_made in times)
    better = ", ".join(f"{time / 1000:.1f}" for time in replans)
    return f"{made} of {len(times)} | {median(waits):.0f} ms | {max(waits):.0f} ms | {better} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=shops.OBJECTIVES, default=["all", "factory"])
    parser.add_argument("--operations", nargs="+", type=int, default=[2000, 20_000])
    parser.add_argument("--drops", type=int, default=20)
    options = parser.parse_args()
    print("| shop | operations | moves made | median drop | longest | first better plan |\n| --- |" + " --: |" * 5)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 820})
        for kind in options.kinds:
            for size in options.operations:
                print(f"| {kind} | {size:,} | {measure(page, shops.shop(kind, size, 1), options.drops)} |", flush=True)


if __name__ == "__main__":
    main()
