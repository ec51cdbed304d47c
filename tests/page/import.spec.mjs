import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { button, curves, download, expect, file, finished, pixels, race, seriousFaults, test, tile } from "./lab.mjs";
import { ROOT } from "./site.mjs";

const open = (page, ...files) => page.getByLabel("Open files").setInputFiles(files);
const panel = (page) => page.getByRole("dialog", { name: "Import a scan" });
const field = (page, label) => panel(page).getByLabel(label, { exact: true });
const settled = (page) => expect(button(page, "Start the race")).toBeEnabled();
const centre = async (page) => Number(await field(page, "Rotation centre").inputValue());

async function answer(page, label, value) {
  await field(page, label).fill(String(value));
  await field(page, label).press("Enter");
}

/** Counts behind two discs, in 60 views over half a turn, with the axis at bin 25.5 of 48. */
function counts(view, bin, density = 0.05) {
  const angle = (Math.PI * view) / 60;
  const chord = (x, y, radius) => 2 * Math.sqrt(Math.max(0, radius ** 2 - (x * Math.cos(angle) + y * Math.sin(angle) - bin + 25.5) ** 2));
  return 1000 * Math.exp(-density * (chord(1, -2, 12) + chord(6, 2, 3)));
}

function npy(shape, value) {
  const header = Buffer.from(`\x93NUMPY\x01\x00\x76\x00${`{'descr': '<f4', 'fortran_order': False, 'shape': (${shape},)}`.padEnd(117)}\n`, "latin1");
  const values = new Float32Array(shape.reduce((a, b) => a * b)).map((_, index) => value(index));
  return Buffer.concat([header, Buffer.from(values.buffer)]);
}

test("a dropped table of counts is previewed, centred, saved and raced", async ({ page }) => {
  await race(page);
  const rows = Array.from({ length: 60 }, (_, view) => Array.from({ length: 48 }, (_, bin) => counts(view, bin).toFixed(1)).join(";"));
  await page.evaluate((text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "<b>scan.csv"));
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
  }, rows.join("\r\n").replaceAll(".", ","));
  await settled(page);
  await expect(panel(page).getByRole("heading", { name: "<b>scan.csv" })).toBeVisible();
  await expect(field(page, "Values")).toHaveValue("counts");
  expect(Math.abs((await centre(page)) - 25.5)).toBeLessThan(0.5);
  expect(await seriousFaults(page)).toEqual([]);

  const sharp = await pixels(panel(page));
  await field(page, "Rotation centre slider").fill("30");
  await expect.poll(() => pixels(panel(page))).not.toBe(sharp);
  await settled(page);
  expect((await download(page, button(page, "Save experiment file"))).bytes.toString()).toContain("offset = 6.5");
  await button(panel(page), "Reset").click();
  await expect.poll(() => pixels(panel(page))).toBe(sharp);

  await field(page, "Beam").selectOption("fan");
  await expect(panel(page).getByRole("alert")).toContainText("two distances");
  await expect(button(page, "Start the race")).toBeDisabled();
  await field(page, "Beam").selectOption("parallel");
  await button(page, "Start the race").click();
  await expect(tile(page, "FBP")).toBeVisible();
  await finished(page);
  const { auto } = await curves(page);
  expect(auto.at(-1).objective).toBeLessThan(0.01 * auto[0].objective);
});

test("a stack too large to hold gives any slice, with a flat field from another file", async ({ page }) => {
  await race(page);
  // 69 MB, of which only the last slice holds anything.
  const slices = 6000;
  const stack = npy([60, slices, 48], (index) => (Math.floor(index / 48) % slices === slices - 1 ? counts(Math.floor(index / 48 / slices), index % 48) : 1000));
  const [scan, flat] = ["stack.npy", "flat.npy"].map((name) => test.info().outputPath(name));
  writeFileSync(scan, stack);
  writeFileSync(flat, npy([48], () => 1000));
  await open(page, flat, scan);
  await settled(page);
  await expect(field(page, "Slice")).toHaveValue("3000");
  await field(page, "Slice slider").fill(String(slices - 1));
  await expect.poll(async () => Math.abs((await centre(page)) - 25.5)).toBeLessThan(0.5);
  await settled(page);
  expect((await download(page, button(page, "Save experiment file"))).bytes.toString()).toContain('flat_file = "flat.npy"');
});

test("a truncated scan is refused by name, and the race stays", async ({ page }) => {
  await race(page);
  await open(page, file("cut.npy", npy([60, 48], () => 1).subarray(0, 900)));
  await expect(page.getByRole("alert").filter({ hasText: "cut.npy: the file is truncated" })).toBeVisible();
  await expect(panel(page)).toBeHidden();
  await finished(page);
});

const WALNUT = { "Source to axis": 110, "Source to detector": 300 };
for (const [name, axis, fan] of [
  ["htc2022/htc2022_ta_full.mat", 279.5],
  ["htc2022/htc2022_01a_limited.mat", 279.5],
  ["fips-walnut/FullSizeSinograms.mat", 1142.1, { ...WALNUT, "Bin pitch": 0.05 }],
  ["fips-walnut/walnut_sinogram.png", 162.7, { ...WALNUT, "Bin pitch": 0.35 }],
  ["tooth/tooth.h5", 295.8],
  ["neutron/sinogram_360_neutron_image.tif", 245],
]) {
  test(`${name} finds its centre`, async ({ page }) => {
    const path = join(ROOT, "../shared/data", name);
    test.skip(!existsSync(path), "../shared/data is absent");
    await race(page);
    await open(page, path);
    await settled(page);
    if (fan) await field(page, "Beam").selectOption("fan");
    for (const [label, value] of Object.entries(fan ?? {})) await answer(page, label, value);
    await settled(page);
    expect(Math.abs((await centre(page)) - axis)).toBeLessThan(1);
    await page.screenshot({ path: test.info().outputPath("panel.png") });
  });
}
