import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { button, download, expect, file, finished, race, seriousFaults, test, tile } from "./lab.mjs";
import { ROOT } from "./site.mjs";

const [VIEWS, ROWS, BINS] = [120, 3, 48];
const panel = (page) => page.getByRole("dialog", { name: "Import a scan" });
const field = (page, label) => panel(page).getByLabel(label, { exact: true });
const settled = (page) => expect(button(page, "Start the race")).toBeEnabled();

/**
 * A 16-bit TIFF whose rows are all alike.
 * @param {(bin: number) => number} value
 * @returns {Buffer}
 */
function tiff(value) {
  const tags = [[256, BINS], [257, ROWS], [258, 16], [262, 1], [273, 86], [279, 2 * ROWS * BINS]];
  const fields = tags.flatMap(([tag, number]) => [tag, 3, 1, 0, number, 0]);
  const pixels = Array.from({ length: ROWS * BINS }, (_, index) => Math.round(value(index % BINS)));
  return Buffer.from(Uint16Array.from([0x4949, 42, 8, 0, tags.length, ...fields, 0, 0, ...pixels]).buffer);
}

/**
 * Half a turn of a disc of 0.03, which has a spot of 0.06 at (6, 3). The names do not sort as their numbers do.
 * @param {number} [density] Scales both.
 * @returns {[string, Buffer][]}
 */
function images(density = 1) {
  const beam = (/** @type {number} */ bin) => 30000 + 2000 * (bin % 5);
  const view = (/** @type {number} */ angle) => tiff((bin) => {
    const chord = (x, y, radius) => 2 * Math.sqrt(Math.max(0, radius ** 2 - (x * Math.cos(angle) + y * Math.sin(angle) - bin + 23.5) ** 2));
    return 100 + beam(bin) * Math.exp(-0.03 * density * (chord(1, -2, 15) + chord(6, 3, 4)));
  });
  /** @type {[string, Buffer][]} */
  const views = Array.from({ length: VIEWS }, (_, index) => [`tomo_${index + 1}.tif`, view((Math.PI * index) / VIEWS)]);
  return [...views, ["flat_1.tif", tiff((bin) => 100 + beam(bin))], ["dark_1.tif", tiff(() => 100)]];
}

/**
 * @param {string} path
 * @param {[string, Buffer][]} files
 * @returns {string}
 */
function folder(path, files) {
  mkdirSync(path, { recursive: true });
  for (const [name, bytes] of files) writeFileSync(join(path, name), bytes);
  return path;
}

/**
 * Drops these as the desktop does. A script cannot put a folder in an event.
 * @param {import("@playwright/test").Page} page
 * @param {string[]} files
 */
async function drop(page, ...files) {
  const browser = await page.context().newCDPSession(page);
  for (const type of /** @type {const} */ (["dragEnter", "dragOver", "drop"])) {
    await browser.send("Input.dispatchDragEvent", { type, x: 600, y: 300, data: { items: [], files, dragOperationsMask: 1 } });
  }
}

/**
 * Races the import, and gives the filtered backprojection in the spot, in the disc and in the air.
 * @param {import("@playwright/test").Page} page
 * @returns {Promise<number[]>}
 */
async function reconstruct(page) {
  await settled(page);
  await button(page, "Start the race").click();
  await expect(tile(page, "FBP")).toBeVisible();
  await finished(page);
  await button(page, "More exports").click();
  const { bytes } = await download(page, button(page.getByRole("dialog").getByRole("group", { name: "FBP" }), "NPY"));
  await page.keyboard.press("Escape");
  const pixel = (row, column) => bytes.readFloatLE(bytes.length - 4 * (BINS * BINS - row * BINS - column));
  return [pixel(20, 29), pixel(28, 18), pixel(24, 4)];
}

const near = (...values) => values.map((value) => expect.closeTo(value, 2));

test("a dropped folder of TIFFs gives its image, and only then are the parsers fetched", async ({ page }) => {
  /** @type {string[]} */
  const fetched = [];
  page.context().on("request", (request) => fetched.push(request.url()));
  await race(page);
  expect(fetched.join()).not.toContain("full-worker");

  await drop(page, folder(test.info().outputPath("first/pin"), images()));
  await settled(page);
  expect(fetched.join()).toContain("full-worker");
  await expect(panel(page).getByRole("heading", { name: "pin" })).toBeVisible();
  expect(await seriousFaults(page)).toEqual([]);
  await page.screenshot({ path: test.info().outputPath("panel.png") });
  expect((await download(page, button(page, "Save experiment file"))).bytes.toString()).toContain('file = "pin"');
  expect(await reconstruct(page)).toEqual(near(0.06, 0.03, 0));
  await page.screenshot({ path: test.info().outputPath("race.png") });

  // Nothing of the first folder may stay in another of its name.
  const renamed = images(2).map(([name, bytes]) => /** @type {[string, Buffer]} */ ([name.replace("tomo", "proj"), bytes]));
  await drop(page, folder(test.info().outputPath("second/pin"), renamed));
  expect(await reconstruct(page)).toEqual(near(0.12, 0.06, 0));
});

test("a folder can be chosen, and so can its files", async ({ page }) => {
  await race(page);
  await page.getByLabel("Open a folder").setInputFiles(folder(test.info().outputPath("pin"), images()));
  await settled(page);
  const saved = await download(page, button(page, "Save experiment file"));
  expect(await reconstruct(page)).toEqual(near(0.06, 0.03, 0));
  await page.getByLabel("Open files").setInputFiles(images(2).map(([name, bytes]) => file(name, bytes)));
  expect(await reconstruct(page)).toEqual(near(0.12, 0.06, 0));

  await race(page);
  await page.reload();
  await finished(page);
  await drop(page, join(folder(test.info().outputPath("saved"), [[saved.name, saved.bytes]]), saved.name), test.info().outputPath("pin"));
  await expect(tile(page, "FBP")).toBeVisible();
  await finished(page);
});

test("a master file is told from the frames that it links to", async ({ page }) => {
  const scans = join(ROOT, "tests/files/scans");
  await race(page);
  await drop(page, join(scans, "nxtomo-fan.nx"));
  await expect(page.getByRole("alert").filter({ hasText: "frames/camera.h5" })).toBeVisible();
  await drop(page, join(scans, "frames/camera.h5"), join(scans, "nxtomo-fan.nx"));
  await settled(page);
  await expect(field(page, "Source to detector")).toHaveValue("200");
  await button(page, "Start the race").click();
  await expect(tile(page, "FBP")).toBeVisible();
  await finished(page);
});
