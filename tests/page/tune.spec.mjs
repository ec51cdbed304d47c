import { addressed, button, chart, download, expect, finished, PROBLEM, race, run, seriousFaults, SMALL, test, type } from "./lab.mjs";

const go = (page, name) => page.getByRole("link", { name, exact: true }).click();

test("the advisor says yes for CT, and its weight reaches the Lab", async ({ page }) => {
  await race(page);
  await page.evaluate(() => {
    globalThis.steps = new Set();
    const note = () => globalThis.steps.add(document.querySelector("progress")?.value);
    new MutationObserver(note).observe(document.body, { subtree: true, childList: true, attributes: true });
  });
  await go(page, "Tune");
  await finished(page);
  expect(await page.evaluate(() => [...globalThis.steps])).toEqual(expect.arrayContaining([1, 2, 3]));
  await expect(page.getByText(/^Yes, use a stochastic method/)).toBeVisible();
  await expect(page.getByRole("row", { name: /One gradient .* ms/ })).toBeVisible();
  expect(await seriousFaults(page)).toEqual([]);
  const [, weight] = /λ = (.*)/.exec(await page.getByRole("heading", { name: /A weight/ }).textContent());
  await go(page, "Advisor");
  await button(page, "Use this weight").click();
  await expect.poll(() => addressed(page)).toContain(`weight = ${weight}`);
});

test("the advisor says no for denoising", async ({ page }) => {
  await race(page, PROBLEM.replace('"parallel"\nviews = 24', '"identity"') + run("fista"));
  await go(page, "Tune");
  await expect(page.getByText(/^No, a stochastic method will not pay/)).toBeVisible();
});

test("a sweep fills its chart and heat maps, and exports what they show", async ({ page }) => {
  await race(page, SMALL);
  await go(page, "Tune");
  await go(page, "Sweep");
  await page.getByLabel("Key 1, values").fill("2, 12");
  await page.getByLabel("Key 2, values").fill("0.5, 1, 100");
  await type(page, "Target", 0.01);
  await type(page, "Passes at most", 200);
  await button(page, "Start sweep").click();
  await finished(page);
  await expect(chart(page)).toBeVisible();
  expect(await seriousFaults(page)).toEqual([]);

  await page.screenshot({ path: test.info().outputPath("sweep.png") });

  const cells = (step) => page.getByRole("table", { name: "saga" }).getByRole("row", { name: new RegExp(`^${step} `) }).getByRole("cell");
  const [few, many] = (await cells("1(\\.0)?").allTextContents()).map(Number);
  expect(many).toBeLessThan(few);
  await expect(cells("100(\\.0)?")).toHaveText(["never", "never"]);
  const rows = (await download(page, button(page, "Export results"))).bytes.toString().trim().split("\n").map((row) => row.split(","));
  expect(rows).toHaveLength(1 + 2 * 3 * 3 * 2);
  const passes = rows.filter(([, subsets, step, , name]) => subsets === "12" && Number(step) === 1 && name === "saga").map((row) => Number(row[6]));
  expect(Math.abs(passes.sort((a, b) => a - b)[1] - many)).toBeLessThanOrEqual(0.5);
});

test("a sweep can be stopped, and a bad value is explained", async ({ page }) => {
  await race(page, SMALL);
  await go(page, "Tune");
  await go(page, "Sweep");
  await type(page, "Repeats", 1000);
  await button(page, "Start sweep").click();
  await expect(page.getByRole("table", { name: "saga" })).toContainText(/never|\d\d/);
  await button(page, "Stop").click();
  await expect(page.getByRole("status")).toHaveText(/^Stopped after/);
  await page.getByLabel("Key 1, values").fill("4, many");
  await button(page, "Start sweep").click();
  await expect(page.getByRole("alert")).toContainText("many");
});
