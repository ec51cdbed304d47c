// The real page's side of the walnut's table: for each line of input, the path of an experiment, it opens that
// in the Lab as a user would, and prints a line with the samples of the curve that the page exports.
import { readFile, readdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "@playwright/test";
import { chromiumOptions } from "../tests/page/browsers.mjs";
import { serve } from "../tests/page/site.mjs";
import { exportedRows, finished } from "./gestures.mjs";

const site = await serve();
const browser = await chromium.launch(chromiumOptions());
try {
  for await (const path of createInterface({ input: process.stdin })) {
    const [experiment, folder] = [await readFile(path, "utf8"), dirname(path)];
    const arrays = (await readdir(folder)).filter((name) => experiment.includes(`"${name}"`));
    const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, serviceWorkers: "block" });
    await page.goto(site.url);
    await page.getByLabel("Open files").setInputFiles([path, ...arrays.map((name) => join(folder, name))]);
    await page.locator(".tile.run", { hasText: "timed" }).waitFor();
    await finished(page);
    console.log(JSON.stringify({ samples: await exportedRows(page) }));
    await page.close();
  }
} finally {
  await browser.close();
  site.close();
}
