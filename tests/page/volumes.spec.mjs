// Volumes: the mosaic and its sliders, exports, and one that is too large.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { button, curves, download, expect, finished, link, optimumCase, file, pixels, race, run, seriousFaults, test, tile, type } from "./lab.mjs";
import { ROOT } from "./site.mjs";

const VOLUME = `
image = { size = [20, 24, 28] }
operator = { kind = "cone", views = 24 }
data = { phantom = "shepp-logan" }
objective = { regulariser = "tv", weight = 0.05, lower = 0 }
${run("pgd")}${run("auto")}`;

const exact = (page, label) => page.getByLabel(`${label}, exact value`, { exact: true });

test("the cuts of the truth and of every run follow a slider, after the race and within it", async ({ page }) => {
  await race(page, VOLUME);
  const all = () => Promise.all(["Truth", "PGD", "Auto"].map((name) => pixels(tile(page, name))));
  const changed = (before) => expect.poll(async () => (await all()).filter((image, k) => image !== before[k]).length);
  const middle = await all();
  await type(page, "Slice", 4);
  await changed(middle).toBe(3);
  await type(page, "Slice", 10);
  await changed(middle).toBe(0);
  await type(page, "Turn", 90);
  await changed(middle).toBe(3);
  const turned = await all();
  await page.getByLabel("Pass shown").fill("2");
  await changed(turned).toBe(2);
  await page.getByLabel("Pass shown").fill("20");
  await changed(turned).toBe(0);
  expect(await seriousFaults(page)).toEqual([]);
});

test("a click in a cut moves the other two, and a drag turns the projection", async ({ page }) => {
  await race(page, VOLUME);
  const box = await tile(page, "Auto").locator(".picture").boundingBox();
  // A cell is 28 pixels wide, so the mosaic is 56, and the 24 rows start at 2.
  const at = (x, y) => [box.x + (box.width * x) / 56, box.y + (box.height * y) / 56];
  await page.mouse.click(...at(5.5, 9.5));
  await expect(exact(page, "Column")).toHaveValue("5");
  await expect(exact(page, "Row")).toHaveValue("7");
  // The 20 slices start at 32 with the last on top.
  await page.mouse.click(...at(5.5, 34.5));
  await expect(exact(page, "Slice")).toHaveValue("17");
  await page.mouse.move(...at(49, 42));
  await page.mouse.down();
  await page.mouse.move(...at(35, 42));
  await page.mouse.up();
  expect(Math.abs(Number(await exact(page, "Turn").inputValue()) - 120)).toBeLessThan(3);
});

test("an opened volume reaches its optimum, and is exported whole", async ({ page }) => {
  const { toml, arrays, optimum } = optimumCase("cone-tv", "volumes/optima");
  await race(page);
  await page.getByLabel("Open files").setInputFiles([file("cone.toml", toml + run("auto")), ...arrays]);
  await expect(exact(page, "Slice")).toBeVisible();
  await finished(page);
  expect((await curves(page)).auto.at(-1).objective / optimum).toBeCloseTo(1, 3);
  await button(page, "More exports").click();
  const row = page.getByRole("group", { name: "Auto", exact: true });
  const { name, bytes } = await download(page, button(row, "NPY"));
  expect([name, bytes.length]).toEqual(["auto.npy", 128 + 4 * 8 * 10 * 12]);
  expect(bytes.toString("latin1")).toContain("'shape': (8,10,12,)");
  expect((await download(page, button(row, "NIfTI"))).bytes.length).toBe(352 + 4 * 8 * 10 * 12);
});

test("a volume that is too large offers a binning, which makes it fit", async ({ page }) => {
  await page.goto(link(VOLUME.replace("[20, 24, 28]", "[600, 600, 600]")));
  await expect(page.getByRole("alert").filter({ hasText: "too large for a tab" })).toBeVisible();
  await page.getByRole("button", { name: /^Bin by 3, to 200 × 200 × 200/ }).click();
  await expect(exact(page, "Slice")).toHaveValue("100");
});

test("the measured walnut runs", async ({ page }) => {
  const folder = join(ROOT, "../shared/data/walnut-cone");
  test.skip(!existsSync(folder), "../shared/data is absent");
  await race(page);
  await page.getByLabel("Open files").setInputFiles(["experiment.toml", "projections.npy"].map((name) => join(folder, name)));
  await expect(exact(page, "Slice")).toHaveValue("64", { timeout: 60_000 });
  await expect(page.locator(".tile.run .reading").first()).toContainText("Φ =", { timeout: 120_000 });
});
