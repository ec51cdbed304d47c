import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { addressed, button, chart, curves, download, expect, file, finished, optimumCase, pixels, race, SMALL, test, tile, type } from "./lab.mjs";
import { ROOT } from "./site.mjs";

const open = (page, ...files) => page.getByLabel("Open files").setInputFiles(files);
const PDHG = '\n[[run]]\nalgorithm = "pdhg"\npasses = 2000\n';

test("experiments open with their arrays and reach CVXPY's optimum", async ({ page }) => {
  await race(page);
  for (const name of ["parallel-tv", "pet-tv", "matrix-l1"]) {
    const { toml, arrays, optimum } = optimumCase(name);
    await open(page, file("experiment.toml", toml + PDHG), ...arrays);
    await finished(page);
    expect((await curves(page)).pdhg.at(-1).objective / optimum, name).toBeCloseTo(1, 3);
  }
});

test("the chart's gap is the gap to CVXPY's optimum", async ({ page }) => {
  await race(page);
  const { toml, arrays, optimum } = optimumCase("parallel-tv");
  await open(page, file("experiment.toml", `${toml}\n[[run]]\nalgorithm = "pgd"\npasses = 20`), ...arrays);
  await finished(page);
  await expect(page.getByText(/Φ\* = .*(certified|estimated)/)).toBeVisible();
  const shown = Number(/PGD ends at ([\d.]+)\./.exec(await chart(page).getAttribute("aria-label"))[1]);
  expect(shown / ((await curves(page)).pgd.at(-1).objective - optimum)).toBeCloseTo(1, 1);
});

test("the real walnut has the paper's gap after 20 passes of PGD", async ({ page }) => {
  const walnut = join(ROOT, "../shared/data/paper-walnut/walnut-250");
  test.skip(!existsSync(`${walnut}.npy`), "../shared/data is absent");
  await race(page);
  const toml = `${readFileSync(`${walnut}.toml`)}\n[[run]]\nalgorithm = "pgd"\nprox_iterations = 20\npasses = 20`;
  await open(page, file("walnut-250.toml", toml), file("walnut-250.npy", readFileSync(`${walnut}.npy`)));
  await finished(page);
  const gap = (await curves(page)).pgd.at(-1).objective - JSON.parse(readFileSync(`${walnut}.json`, "utf8")).objective;
  expect(Math.abs(gap / 92.0 - 1)).toBeLessThan(0.03);
});

test("an experiment waits for arrays that are opened after it", async ({ page }) => {
  await race(page);
  const { toml, arrays } = optimumCase("fan-tv");
  await open(page, file("experiment.toml", toml));
  await expect(page.getByRole("alert")).toContainText("data.npy");
  await open(page, ...arrays);
  await expect.poll(() => addressed(page)).toContain('"fan"');
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("bad input gets a notice and leaves the race as it was", async ({ page }) => {
  await race(page);
  const before = await curves(page);
  const { toml, arrays } = optimumCase("parallel-tv");
  const withNaN = Buffer.from(arrays[0].buffer).fill(0xff, arrays[0].buffer.length - 8);
  const faults = [
    [/bad\.toml/, "[image"],
    [/wieght.*weight/, SMALL.replace("weight", "wieght")],
    [/subsets/, SMALL.replace("subsets = 8", "subsets = 0")],
    [/24/, SMALL.replace("subsets = 8", "subsets = 25")],
    [/limit|at most/, SMALL.replace("[32, 32]", "[90000, 90000]")],
    [/data\.npy.*×/, toml, ...optimumCase("denoise-tgv").arrays],
    [/data\.npy.*NaN/, toml, file("data.npy", withNaN)],
    [/data\.npy/, toml, file("data.npy", arrays[0].buffer.subarray(0, 200))],
  ];
  for (const [message, text, ...others] of faults) {
    await open(page, file("bad.toml", text), ...others);
    await expect(page.getByRole("alert")).toContainText(message);
    await button(page, "Dismiss").click();
  }
  await type(page, "Views", -3);
  await expect(page.getByRole("alert")).toContainText("whole number");
  await expect(page.getByLabel("Views, exact value")).toHaveValue("24");
  expect(await curves(page)).toEqual(before);
});

test("a drawing becomes the object, and travels in the link", async ({ page }) => {
  await race(page);
  const before = await pixels(tile(page, "Truth"));
  await button(page, "Draw").click();
  const { x, y } = await page.getByRole("img", { name: "Drawing area" }).boundingBox();
  await page.mouse.move(x + 20, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + 200, y + 60, { steps: 5 });
  await page.mouse.up();
  await expect.poll(() => pixels(tile(page, "Truth"))).not.toBe(before);
  await expect.poll(() => addressed(page)).toContain("strokes");
  await button(page, "Undo").click();
  await expect.poll(() => pixels(tile(page, "Truth"))).toBe(before);
});

test("a dropped photograph becomes the object, and travels in the link", async ({ page }) => {
  await race(page);
  await page.evaluate(async () => {
    const canvas = new OffscreenCanvas(300, 200);
    const context = canvas.getContext("2d");
    context.fillStyle = "white";
    context.fillRect(0, 0, 150, 200);
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([await canvas.convertToBlob({ type: "image/jpeg" })], "me.jpg", { type: "image/jpeg" }));
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
  });
  await expect.poll(() => addressed(page)).toContain("phantom_file");
  await page.reload();
  await finished(page);
  const truth = tile(page, "Truth");
  await truth.getByRole("img").hover({ position: { x: 10, y: 50 } });
  await expect(truth.locator(".reading")).toHaveText(/^1 at/);
  await truth.getByRole("img").hover({ position: { x: 200, y: 50 } });
  await expect(truth.locator(".reading")).toHaveText(/^0 at/);
});

test("images, the chart and the experiment are exported", async ({ page }) => {
  await race(page);
  await expect(chart(page)).toHaveAccessibleName(/SAGA ends at/);
  const before = await curves(page);
  await button(page, "More exports").click();
  const save = async (what, format) => (await download(page, button(page.getByRole("dialog").getByRole("group", { name: what }), format))).bytes;
  const pngSize = (png) => [png.readUInt32BE(16), png.readUInt32BE(20)];
  expect(pngSize(await save("SAGA", "PNG"))).toEqual([32, 32]);
  expect(pngSize(await save("Chart", "PNG"))).toEqual([2400, 1440]);
  expect((await save("Chart", "SVG")).toString()).toMatch(/^<svg width="600"[^]*polyline[^]*SAGA/);

  const values = (npy) => Array.from({ length: 1024 }, (_, index) => npy.readFloatLE(npy.length - 4096 + 4 * index));
  const [image, truth] = [values(await save("SAGA", "NPY")), values(await save("Truth", "NPY"))];
  const meanSquare = image.reduce((sum, value, index) => sum + (value - truth[index]) ** 2, 0) / 1024;
  expect(10 * Math.log10(Math.max(...truth) ** 2 / meanSquare)).toBeCloseTo(before.saga.at(-1).psnr, 2);

  const toml = await save("Experiment", "TOML");
  await page.goto("#/lab?example=matrix&speed=full");
  await page.reload();
  await open(page, file("experiment.toml", toml));
  await finished(page);
  expect((await curves(page)).saga.at(-1).objective).toBe(before.saga.at(-1).objective);
});
