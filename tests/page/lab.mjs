// What the page's tests share: a served site, a small experiment, and the gestures of a user.
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import { test as base, expect } from "@playwright/test";
import { link, ROOT, serve } from "./site.mjs";

export { expect, link };

export const PROBLEM = `
[image]
size = [32, 32]
[operator]
kind = "parallel"
views = 24
[data]
phantom = "shepp-logan"
noise = { kind = "gaussian", sigma = 0.1 }
[objective]
regulariser = "tv"
weight = 0.2
lower = 0.0
`;

export const run = (algorithm, keys = "") => `[[run]]\nalgorithm = "${algorithm}"\npasses = 20\n${keys}\n`;
export const SMALL = PROBLEM + run("pgd") + run("saga", "subsets = 8");

/** Every test also fails on an uncaught error, or on a request that leaves the site. */
export const test = base.extend({
  // eslint-disable-next-line no-empty-pattern
  site: async ({}, use) => {
    const site = await serve();
    await use(site);
    site.close();
  },
  baseURL: ({ site }, use) => use(site.url),
  page: async ({ page, context, site }, use) => {
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    context.on("request", (request) => {
      if (/^http/.test(request.url()) && !request.url().startsWith(site.url)) faults.push(request.url());
    });
    await use(page);
    expect(faults).toEqual([]);
  },
});

export const button = (within, name) => within.getByRole("button", { name, exact: true });
export const tile = (page, name) => page.locator(".tile").filter({ has: page.getByRole("img", { name, exact: true }) });
export const finished = (page) => expect(page.getByRole("status")).toHaveText("Finished");
export const chart = (page) => page.getByRole("img", { name: /^Chart of/ }).first();
export const pixels = (figure) => figure.locator("canvas").first().evaluate((canvas) => canvas.toDataURL());

export async function race(page, toml = SMALL, viewing = undefined) {
  await page.goto(link(toml, viewing));
  await finished(page);
}

export async function type(within, label, value) {
  const field = within.getByLabel(`${label}, exact value`, { exact: true });
  await field.fill(String(value));
  await field.press("Enter");
}

export async function download(page, control) {
  const [file] = await Promise.all([page.waitForEvent("download"), control.click()]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

/** The rows of a curves.csv, by run. */
export function parseCurves(text) {
  const [header, ...rows] = text.trim().split(/\r?\n/).map((line) => line.split(","));
  const runs = {};
  for (const [name, ...cells] of rows) {
    (runs[name] ??= []).push(Object.fromEntries(cells.map((cell, index) => [header[index + 1], Number(cell)])));
  }
  return runs;
}

export async function curves(page) {
  const { name, bytes } = await download(page, button(page, "Export curves"));
  expect(name).toBe("curves.csv");
  return parseCurves(bytes.toString());
}

export const objectives = (rows) => rows.map((row) => row.objective);

/** The experiment in the address bar. */
export function addressed(page) {
  const packed = new URLSearchParams(page.url().split("?")[1]).get("e");
  return packed ? inflateSync(Buffer.from(packed, "base64url")).toString() : "";
}

export const file = (name, content) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });

/** One of a set in tests/cases: its experiment, its arrays and its optimal objective. */
export function optimumCase(name, set = "optima") {
  const folder = join(ROOT, "tests/cases", set, name);
  const read = (part) => readFileSync(join(folder, part));
  const arrays = readdirSync(folder).filter((part) => /\.(npy|npz|mat)$/.test(part) && part !== "solution.npy");
  return {
    toml: read("experiment.toml").toString(),
    arrays: arrays.map((part) => file(part, read(part))),
    optimum: JSON.parse(read("expected.json").toString()).objective,
  };
}

export async function seriousFaults(page) {
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve("axe-core/axe.min.js") });
  const { violations } = await page.evaluate(() => globalThis.axe.run({ resultTypes: ["violations"] }));
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  return serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}
