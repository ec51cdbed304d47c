// The browser's side of scripts/bench: for each line of input, the path of an experiment, it prints
// a line of timings from the worker in dist/, running in headless Chromium.
import { readFile, readdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "@playwright/test";
import { chromiumOptions } from "../tests/page/browsers.mjs";
import { serve } from "../tests/page/site.mjs";

/**
 * Runs in the page. Sends `Request::Benchmark`, encoded as the page would with postcard, and reads the reply's text.
 * @param {{ experiment: string, files: string[][] }} source Each file is its name and its bytes in base64.
 * @returns {Promise<string>}
 */
async function time({ experiment, files }) {
  const page = /** @type {{ timed?: Worker, startWorker: (name: string) => Worker }} */ (/** @type {unknown} */ (globalThis));
  /** @type {(worker: Worker) => Promise<any>} */
  const answer = (worker) =>
    new Promise((resolve, reject) => Object.assign(worker, { onmessage: resolve, onerror: reject }));
  if (!page.timed) await answer((page.timed = page.startWorker("full-worker")));

  /** @type {(value: number) => number[]} */
  const number = (value) => (value < 128 ? [value] : [128 + (value % 128), ...number(value >> 7)]);
  /** @type {(value: string) => number[]} */
  const text = (value) => {
    const bytes = new TextEncoder().encode(value);
    return [...number(bytes.length), ...bytes];
  };
  const [job, variant, isFolder, batch] = [0, 0, 0, 0];
  const listed = files.flatMap(([name], index) => [...text(name), isFolder, index, batch, index]);
  const request = Uint8Array.from([job, variant, ...text(experiment), files.length, ...listed]);
  const blobs = files.map(([, content]) => new Blob([Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0))]));
  page.timed.postMessage([request, blobs]);

  const { data } = await answer(page.timed);
  if (typeof data === "string") throw new Error(data);
  const reply = /** @type {Uint8Array} */ (data[0]).subarray(1);
  return new TextDecoder().decode(reply.subarray(reply.findIndex((byte) => byte < 128) + 1));
}

const site = await serve();
// An empty page, so that no race competes with the worker.
const starter = `<script>${await readFile(new URL("../assets/boot.js", import.meta.url))}</script>`;
site.alter = (name, content) => (name === "index.html" ? starter : content);
const browser = await chromium.launch(chromiumOptions());
try {
  const page = await browser.newPage();
  await page.goto(site.url);
  for await (const path of createInterface({ input: process.stdin })) {
    const [experiment, folder] = [await readFile(path, "utf8"), dirname(path)];
    const names = (await readdir(folder)).filter((name) => experiment.includes(`"${name}"`));
    const files = await Promise.all(names.map(async (name) => [name, await readFile(join(folder, name), "base64")]));
    console.log(await page.evaluate(time, { experiment, files }));
  }
} finally {
  await browser.close();
  site.close();
}
