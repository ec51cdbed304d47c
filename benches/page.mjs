// Times the built page in headless Chromium, and prints one JSON object.
// Usage: node benches/page.mjs [visit] [slider] [race] [restarts] [volume] [large]
import { readFileSync } from "node:fs";
import { chromium } from "@playwright/test";
import { chromiumOptions } from "../tests/page/browsers.mjs";
import { link, serve } from "../tests/page/site.mjs";
import { exportedRows, finished, PATIENCE } from "./gestures.mjs";
import { serveSlowly } from "./line.mjs";

/** @typedef {import("@playwright/test").Page} Page */

/** @param {number[]} values */
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * @param {number} side
 * @param {number} views
 * @param {string[]} algorithms
 * @param {number} passes
 */
const scan = (side, views, algorithms, passes) => `
  image = { size = ${side}, pixel = ${2.56 / side} }
  operator = { kind = "parallel", views = ${views}, bins = ${side} }
  data = { phantom = "walnut", noise = { kind = "beer-lambert", intensity = 5000 } }
  objective = { regulariser = "tv", weight = 0.002, lower = 0 }
  ${algorithms.map((algorithm) => `[[run]]\nalgorithm = "${algorithm}"\npasses = ${passes}\n`).join("")}`;

/** @param {Page} page */
const settled = (page) => page.getByText(/certified|estimated/).waitFor(PATIENCE);

/**
 * Moves the weight's slider a stop, and returns the milliseconds until a run's image is repainted from a new frame.
 * @param {Page} page
 * @param {number} stops
 * @returns {Promise<number>}
 */
const nudge = (page, stops) =>
  page.getByLabel("Weight λ", { exact: true }).evaluate(
    (/** @type {HTMLInputElement} */ slider, by) =>
      new Promise((resolve) => {
        const { prototype } = CanvasRenderingContext2D;
        const { drawImage } = prototype;
        const { postMessage } = Worker.prototype;
        const started = performance.now();
        // Until a worker has sent pixels twice, once the data and once a run's, a repaint shows old frames.
        const awaited = new Set();
        let answers = 0;
        Worker.prototype.postMessage = function (/** @type {any[]} */ ...message) {
          if (!awaited.has(this)) this.addEventListener("message", () => answers++, { signal: done.signal });
          awaited.add(this);
          return postMessage.apply(this, /** @type {any} */ (message));
        };
        const done = new AbortController();
        prototype.drawImage = function (/** @type {any[]} */ ...what) {
          drawImage.apply(this, /** @type {any} */ (what));
          if (answers < 2 || !this.canvas.closest(".run")) return;
          [prototype.drawImage, Worker.prototype.postMessage] = [drawImage, postMessage];
          done.abort();
          resolve(performance.now() - started);
        };
        slider.valueAsNumber += by;
        slider.dispatchEvent(new Event("input", { bubbles: true }));
      }),
    stops,
  );

/**
 * Plays the race again at full speed.
 * @param {Page} page
 * @returns {Promise<{ wall: number, longestTask: number }>} In seconds, and in milliseconds; 0 if none was over 50.
 */
async function replay(page) {
  await page.getByRole("button", { name: "Reset" }).click();
  await page.waitForTimeout(500);
  return page.getByRole("button", { name: "Play" }).evaluate(
    (/** @type {HTMLElement} */ play) =>
      new Promise((resolve) => {
        const status = /** @type {Element} */ (document.querySelector("[role=status]"));
        const tasks = [0];
        const watch = new PerformanceObserver((list) => tasks.push(...list.getEntries().map((task) => task.duration)));
        watch.observe({ type: "longtask" });
        const started = performance.now();
        new MutationObserver(() => {
          if (status.textContent !== "Finished") return;
          resolve({ wall: (performance.now() - started) / 1000, longestTask: Math.max(...tasks) });
        }).observe(status, { characterData: true, subtree: true, childList: true });
        play.click();
      }),
  );
}

/**
 * The solver's own seconds in the last row of curves.csv.
 * @param {Page} page
 */
const solverSeconds = async (page) => (await exportedRows(page)).at(-1)?.seconds ?? NaN;

/** Runs in the page. Notes the time of the frame in which a run's image is first painted, and is not blank. */
function watchForFirstImage() {
  const { prototype } = CanvasRenderingContext2D;
  const { drawImage } = prototype;
  prototype.drawImage = function (/** @type {any[]} */ ...what) {
    drawImage.apply(this, /** @type {any} */ (what));
    if (!this.canvas.closest(".run")) return;
    const row = this.getImageData(0, this.canvas.height >> 1, this.canvas.width, 1).data.filter((_, index) => index % 4 === 0);
    if (Math.max(...row) - Math.min(...row) < 32) return;
    prototype.drawImage = drawImage;
    requestAnimationFrame(() => Object.assign(globalThis, { firstImageAt: performance.now() }));
  };
}

/**
 * Megabytes of WebAssembly memory in the page and its workers, and of the page's JavaScript heap; and DOM nodes.
 * @param {Page} page
 */
async function footprint(page) {
  const session = await page.context().newCDPSession(page);
  await session.send("HeapProfiler.collectGarbage");
  const inWorker = (/** @type {import("@playwright/test").Worker} */ worker) =>
    worker.evaluate("wasm_bindgen().then(({ memory }) => memory.buffer.byteLength)");
  const workers = /** @type {number[]} */ (await Promise.all(page.workers().map(inWorker)));
  const megabytes = (/** @type {number} */ bytes) => Math.round(bytes / 1e5) / 10;
  return {
    page_mb: megabytes(await page.evaluate("labModule.memory.buffer.byteLength")),
    workers_mb: megabytes(workers.reduce((sum, bytes) => sum + bytes, 0)),
    heap_mb: megabytes((await session.send("Runtime.getHeapUsage")).usedSize),
    nodes: (await session.send("Memory.getDOMCounters")).nodes,
  };
}

/** @type {Record<string, (page: Page, url: string) => Promise<object>>} */
const MEASURES = {
  async visit() {
    const host = await serveSlowly();
    const times = [];
    // The first visit only lets the host compress its files.
    for (let visit = 0; visit < 8; visit++) {
      const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
      await page.addInitScript(watchForFirstImage);
      await page.goto(host.url);
      times.push(Number(await (await page.waitForFunction("globalThis.firstImageAt", null, { polling: 500 })).jsonValue()));
      await page.close();
    }
    host.close();
    return { first_visit_ms: Math.round(median(times.slice(1))), worst_first_visit_ms: Math.round(Math.max(...times.slice(1))) };
  },

  async slider(page, url) {
    await page.goto(url);
    const times = [];
    for (let move = 0; move < 15; move++) {
      await page.waitForTimeout(move ? 700 : 3000);
      times.push(await nudge(page, move % 2 ? -1 : 1));
    }
    return { first_frame_ms: Math.round(median(times)), worst_first_frame_ms: Math.round(Math.max(...times)) };
  },

  async race(page, url) {
    await page.goto(url + link(scan(160, 240, ["pgd", "fista", "sgd", "saga", "svrg", "spdhg"], 50)));
    await finished(page);
    await settled(page);
    const { longestTask } = await replay(page);
    await page.goto(url + link(scan(160, 240, ["saga"], 100)));
    const ratios = [];
    for (let repeat = 0; repeat < 5; repeat++) {
      ratios.push((await replay(page)).wall / (await solverSeconds(page)));
    }
    return { longest_task_over_50_ms: longestTask, overhead_percent: Math.round(100 * (median(ratios) - 1)) };
  },

  async restarts(page, url) {
    await page.goto(url + link(scan(64, 60, ["pgd", "saga", "spdhg"], 10)));
    const after = async (/** @type {number} */ restarts) => {
      for (let restart = 0; restart < restarts; restart++) await nudge(page, restart % 2 ? -1 : 1);
      await finished(page);
      return footprint(page);
    };
    return { after_50_restarts: await after(50), after_250_restarts: await after(200) };
  },

  async volume(page, url) {
    const passes = 20;
    const problem = readFileSync(new URL("cases/cone-128.toml", import.meta.url), "utf8");
    const started = performance.now();
    await page.goto(url + link(`${problem}[[run]]\nalgorithm = "pgd"\npasses = ${passes}`));
    await finished(page);
    return { seconds_a_pass_with_set_up: (performance.now() - started) / 1000 / passes };
  },

  async large(page, url) {
    await page.goto(url + link(scan(1024, 1440, ["spdhg"], 3)));
    await finished(page);
    return { seconds_a_pass_at_1024: (await solverSeconds(page)) / 3, memory_at_1024: await footprint(page) };
  },
};

const site = await serve();
const browser = await chromium.launch(chromiumOptions());
const results = {};
try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(MEASURES)) {
    const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, serviceWorkers: "block" });
    Object.assign(results, await MEASURES[name](page, site.url));
    await page.close();
  }
} finally {
  await browser.close();
  site.close();
}
console.log(JSON.stringify(results, null, 2));
