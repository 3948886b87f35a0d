// Benchmark: the time from moving a slider until R0, the verdicts and the curves have all followed.

import { launch, settled } from "./session.js";

const BUDGET_MS = 100;
const MOVES = 21;
const SLIDERS = { tb_svlit: "beta", tb_sitr: "beta", zika: "beta1", meningitis: "beta", hepatitis_b: "beta" };

/** Runs in the page: moves the slider one step, and waits for the views and their layout. */
async function move(name) {
  const [slider, overview] = [`#slider-${name}`, "#overview"].map((selector) => document.querySelector(selector));
  const start = performance.now();
  slider.stepUp();
  slider.dispatchEvent(new Event("input"));
  await new Promise((done) => {
    const watcher = new MutationObserver(
      () => overview.querySelector("[aria-busy=true]") || done(watcher.disconnect()),
    );
    watcher.observe(overview, { subtree: true, attributeFilter: ["aria-busy"] });
  });
  overview.getBoundingClientRect();
  return performance.now() - start;
}

const session = await launch();
const { page } = await session.open();
console.log("| model | median ms | of budget |\n| --- | ---: | ---: |");
for (const [model, slider] of Object.entries(SLIDERS)) {
  await page.selectOption("#picker", { label: `${model}.toml` });
  await settled(page);
  const times = [];
  while (times.length < MOVES) {
    times.push(await page.evaluate(move, slider));
    await page.waitForTimeout(100);
  }
  const median = times.sort((a, b) => a - b)[(MOVES - 1) / 2];
  console.log(`| ${model} | ${median.toFixed(0)} | ${(median / BUDGET_MS).toFixed(2)} |`);
  if (median > BUDGET_MS) process.exitCode = 1;
}
await session.close();
