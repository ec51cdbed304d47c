// Playwright drives only its own build of Firefox, so this test uses Puppeteer, over WebDriver BiDi.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import puppeteer from "puppeteer-core";
import { firefoxPath } from "./browsers.mjs";
import { expect, file, link, optimumCase, parseCurves, SMALL, test } from "./lab.mjs";

test("Firefox opens an experiment, solves it and exports its curves", async ({ site }, { outputDir }) => {
  const { toml, arrays, optimum } = optimumCase("fan-tv");
  const files = [file("experiment.toml", `${toml}\n[[run]]\nalgorithm = "pdhg"\npasses = 2000`), ...arrays];
  mkdirSync(outputDir, { recursive: true });
  for (const { name, buffer } of files) writeFileSync(join(outputDir, name), buffer);

  const browser = await puppeteer.launch({ browser: "firefox", executablePath: firefoxPath(), timeout: 120_000 });
  try {
    const page = await browser.newPage();
    const text = (selector) => () => page.evaluate((wanted) => document.querySelector(wanted)?.textContent, selector);
    await page.goto(site.url + link(SMALL));
    await expect.poll(text("[role=status]")).toBe("Finished");
    await (await page.$("header input[type=file]")).uploadFile(...files.map(({ name }) => join(outputDir, name)));
    await expect.poll(text(".position")).toBe("pass 2000 of 2000");
    await expect.poll(text("[role=status]")).toBe("Finished");
    const csv = await page.evaluate(
      () =>
        new Promise((resolve) => {
          HTMLAnchorElement.prototype.click = async function () {
            resolve((await fetch(this.href)).text());
          };
          document.querySelector(".exports button").click();
        }),
    );
    expect(parseCurves(csv).pdhg.at(-1).objective / optimum).toBeCloseTo(1, 3);
  } finally {
    await browser.close();
  }
});
