import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { button, expect, finished, link, race, SMALL, test, tile } from "./lab.mjs";
import { DIST } from "./site.mjs";

const without = (pattern) => (name, content) => {
  if (pattern.test(name)) throw new Error("missing");
  return content;
};

test("opened from a file, it says to serve the folder", async ({ page }) => {
  await page.goto(pathToFileURL(join(DIST, "index.html")).href);
  await expect(page.getByRole("alert")).toContainText(/straight from a file.*http\.server/);
});

test("without SIMD, it says which browsers work", async ({ page }) => {
  await page.addInitScript(() => void (WebAssembly.validate = () => false));
  await page.goto("#/");
  await expect(page.getByRole("alert")).toContainText(/lacks WebAssembly with SIMD.*Firefox/);
});

test("a missing or damaged file is named", async ({ page, site }) => {
  const faults = [
    [without(/^lab.*wasm$/), /lab.*wasm is missing \(HTTP 404\).*reload/],
    [(name, content) => (/^lab.*wasm$/.test(name) ? content.subarray(0, 9999) : content), /wasm is damaged or cut short/],
    [without(/^lab.*js$/), /could not load.*lab.*reload/],
    [without(/^worker_bg/), /worker could not start: worker_bg\.wasm is missing.*Reload/],
    [without(/^start-worker/), /worker could not start: its file did not load/],
  ];
  for (const [index, [alter, message]] of faults.entries()) {
    site.alter = alter;
    await page.goto(`?${index}`);
    await expect(page.locator("#loading, .notice").first()).toContainText(message);
  }
});

test("the pass counter waits for the images", async ({ page }) => {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(/worker_bg/, (route) => released.then(() => route.continue()));
  await page.goto(link(SMALL, ""), { waitUntil: "commit" });
  await expect(page.getByRole("status")).toHaveText("Setting up");
  await page.waitForTimeout(1000);
  await expect(page.getByText("pass 0 of 20")).toBeVisible();
  release();
  await expect(tile(page, "PGD")).toContainText("dB");
});

test("the editor and the interpreter are fetched when first needed, and a failure can be tried again", async ({ page, site }) => {
  const fetched = [];
  page.context().on("request", (request) => fetched.push(request.url()));
  await race(page);
  expect(fetched.join()).not.toMatch(/editor|full-worker|\.xz/);
  site.alter = without(/^editor/);
  await button(tile(page, "PGD"), "Edit a copy").click();
  await expect(page.getByRole("alert").first()).toContainText("The editor did not load");
  site.alter = (_, content) => content;
  await button(page, "Try again").last().click();
  await expect(page.getByRole("textbox", { name: "Update" })).toContainText("prox");
  await finished(page);
});
