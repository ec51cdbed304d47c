import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { addressed, button, curves, expect, file, finished, link, objectives, optimumCase, PROBLEM, race, run, test, tile, type } from "./lab.mjs";
import { ROOT } from "./site.mjs";

const CASES = join(ROOT, "tests/cases/measured");
const open = (page, ...files) => page.getByLabel("Open files").setInputFiles(files);
const auto = (name, keys = "") => `\n[[run]]\nalgorithm = "auto"\nname = "${name}"\npasses = 100\n${keys}\n`;

test("measured problems open with their files and reach CVXPY's optimum", async ({ page }) => {
  await race(page);
  for (const name of readdirSync(CASES)) {
    const { toml, arrays, optimum } = optimumCase(name, "measured");
    await open(page, file("experiment.toml", toml + auto(name)), ...arrays);
    await expect.poll(() => addressed(page)).toContain(`name = "${name}"`);
    await finished(page);
    expect((await curves(page))[name].at(-1).objective / optimum, name).toBeCloseTo(1, 3);
    await expect(page.locator(".finding")).toHaveCount(0);
  }
});

test("a weight map, a further term and a start image travel in the link", async ({ page, context }) => {
  await race(page);
  const { toml, arrays, optimum } = optimumCase("tv-weight-map", "measured");
  const start = file("start.npy", readFileSync(join(CASES, "tv-weight-map/solution.npy")));
  const term = '\n[[objective.term]]\nregulariser = "tikhonov"\nweight = 2.0\n';
  await open(page, file("experiment.toml", toml + term + auto("warm", 'start_file = "start.npy"')), start, ...arrays);
  await expect.poll(() => addressed(page)).toContain("start_file");
  await finished(page);
  const mine = objectives((await curves(page)).warm);

  const header = 10 + start.buffer.readUInt16LE(8);
  const pixels = Array.from({ length: 24 * 27 }, (_, index) => start.buffer.readFloatLE(header + 4 * index));
  expect(mine[0] / (optimum + pixels.reduce((sum, pixel) => sum + pixel ** 2, 0))).toBeCloseTo(1, 4);

  await button(page, "Share").click();
  const other = await context.newPage();
  await other.goto(await page.getByLabel("Link", { exact: true }).inputValue());
  await finished(other);
  expect(objectives((await curves(other)).warm)).toEqual(mine);
});

test("a wrong image has its finding on it, until the cause is mended", async ({ page }) => {
  await race(page, PROBLEM.replace("weight = 0.2", "weight = 0.2\nupper = 0.0") + run("auto", 'name = "mine"'));
  await expect(tile(page, "mine").locator(".finding")).toContainText("constant");
  await expect(page.locator(".notes .warning")).toContainText("Check the sign");
  await button(page, "More").click();
  await type(page, "Upper bound", 2);
  await expect.poll(() => addressed(page)).toContain("upper = 2");
  await finished(page);
  await expect(page.locator(".finding, .notes .warning")).toHaveCount(0);
});

test("a run that would not fit in memory is refused with what it needs", async ({ page }) => {
  const large = PROBLEM.replace("[32, 32]", "[4096, 4096]").replace('"tv"', '"tgv"');
  await page.goto(link(large + run("pdhg")));
  await expect(page.locator(".verdict")).toContainText(/needs about [\d.]+ GB of memory.*a smaller size/);
});
