// What the benchmarks do in the page.

/** @typedef {import("@playwright/test").Page} Page */

export const PATIENCE = { timeout: 600_000 };

/** @param {Page} page */
export const finished = (page) => page.getByRole("status").filter({ hasText: "Finished" }).waitFor(PATIENCE);

/**
 * The rows of curves.csv.
 * @param {Page} page
 * @returns {Promise<Record<string, number>[]>}
 */
export async function exportedRows(page) {
  const saved = page.waitForEvent("download");
  await page.getByRole("button", { name: "Export curves" }).click();
  const text = (await (await (await saved).createReadStream()).toArray()).join("");
  const [header, ...rows] = text.trim().split("\n").map((line) => line.split(","));
  return rows.map((cells) => Object.fromEntries(cells.map((cell, index) => [header[index], Number(cell)])));
}
