import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { launch, root, settled } from "./session.js";

const read = (path) => readFileSync(`${root}/${path}`, "utf8");
const hepatitis = read("specs/hepatitis_b.toml");
let session;
before(async () => {
  session = await launch("specs/hepatitis_b.toml");
});
after(() => session.close());

const shown = async (page, job) => {
  await settled(page);
  return page.locator(`[data-job=${job}]`).textContent();
};

test("it opens with R0, the verdicts and the curves, and needs no network", async () => {
  const { page, faults } = await session.open();
  assert.equal(await page.inputValue("#model"), hepatitis);
  assert.match(await shown(page, "verdicts"), /1\.07455.*unstable/s);
  assert.match(await shown(page, "curves"), /0\.56141/);
  assert.equal(await page.locator("[data-job=curves] svg").count(), 1);
  assert.deepEqual(faults, []);
});

test("a slider rewrites its value, the results follow, and it can be put back", async () => {
  const { page } = await session.open();
  await page.locator("#slider-beta").fill("1");
  assert.match(await shown(page, "verdicts"), /0\.537276/);
  assert.match(await shown(page, "curves"), /0\.51626/);
  for (const name of ["B1", "S", "final time"]) {
    const before = await shown(page, "curves");
    await page.getByLabel(`${name} as a number`, { exact: true }).fill("0,75");
    await page.keyboard.press("Enter");
    assert.notEqual(await shown(page, "curves"), before, name);
  }
  assert.match(await page.inputValue("#model"), /initial = 0\.75.*beta = 1\n.*B1 = 0\.75\n.*end = 0\.75\n/s);
  for (const name of ["S", "beta", "final time", "B1"])
    await page.getByLabel(`Put back ${name}`, { exact: true }).click();
  assert.equal(await page.inputValue("#model"), hepatitis);
});

test("an error is marked in place, and neither it nor a reload loses the edit", async () => {
  const { page } = await session.open();
  const broken = hepatitis.replace("alpha*E", "alpah*E");
  await page.fill("#model", broken);
  await page.reload();
  await page.locator("#model-problems button").click();
  assert.equal(await page.inputValue("#model"), broken);
  assert.equal(await page.locator("#model-pane mark").textContent(), "alpah");
  assert.match(await page.textContent("#model-problems"), /did you mean alpha/);
  await page.keyboard.type("alpha");
  assert.match(await shown(page, "verdicts"), /1\.07455/);
});

test("opening an example or a file keeps the draft", async () => {
  const { page } = await session.open();
  await page.fill("#model", `# mine\n${hepatitis}`);
  await page.selectOption("#picker", { label: "zika.toml" });
  assert.match(await shown(page, "verdicts"), /1\.02075/);
  const chooser = page.waitForEvent("filechooser");
  await page.click("#open-model");
  await (await chooser).setFiles(`${root}/tests/data/typed/windows_utf16.toml`);
  await page.locator("#slider-mu_t").waitFor();
  assert.match(await shown(page, "verdicts"), /2\.9626/);
  const draft = page.locator("option", { hasText: "hepatitis_b.toml, edited" });
  await page.selectOption("#picker", await draft.getAttribute("value"));
  assert.match(await page.inputValue("#model"), /^# mine/);
});

test("a pasted derivation has its slips marked", async () => {
  const { page } = await session.open();
  await page.click("#tab-check");
  await page.fill("#claims", "lambda_R' = mu lambda_R\nlambda_E' = (lambda_E - lambda_A) alpha - mu lambda_E");
  assert.match(await shown(page, "check"), /correct.*wrong/s);
  assert.match(await page.locator("#check mark").textContent(), /mu lambda_E/);
});

test("the model, the report and the CSV download, and markup in a title stays text", async () => {
  const { page, faults } = await session.open();
  const marked = hepatitis.replace(/title = .*/, "title = '<script> 50% & more_'").replace('"year"', "'<img src=x>'");
  await page.fill("#model", marked);
  assert.match(await shown(page, "curves"), /<img\ssrc=x>/);
  const signs = { model: marked, html: "<h1>&lt;script&gt; 50% &amp; more_", latex: "\\documentclass", csv: "t,S,E," };
  for (const [kind, sign] of Object.entries(signs)) {
    const [download] = await Promise.all([page.waitForEvent("download"), page.click(`#save-${kind}`)]);
    assert.ok(readFileSync(await download.path(), "utf8").includes(sign), kind);
  }
  assert.deepEqual(faults, []);
});

test("the keyboard alone moves a slider, changes tab and copies a formula", async () => {
  const { page } = await session.open();
  const tabTo = async (selector) => {
    for (let presses = 0; presses < 200; presses++) {
      await page.keyboard.press("Tab");
      if (await page.evaluate((wanted) => document.activeElement.matches(wanted), selector)) return;
    }
    assert.fail(`${selector} cannot be reached`);
  };
  await tabTo("#slider-beta");
  await page.keyboard.press("ArrowRight");
  assert.match(await page.inputValue("#model"), /beta = 2\.04\n/);
  await tabTo("#tab-overview");
  await page.keyboard.press("ArrowRight");
  assert.match(await shown(page, "stability"), /Routh/);
  await page.keyboard.press("ArrowRight");
  await settled(page);
  await tabTo("#derivation .equation");
  await page.keyboard.press("Enter");
  await page.getByText("Copied as LaTeX.").waitFor();
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  assert.equal(copied, "S' = \\Lambda - \\mathit{infections} - (\\mu + u_1) S");
});
