import { button, chart, expect, finished, link, race, seriousFaults, SMALL, test, tile } from "./lab.mjs";
import { serve } from "./site.mjs";

for (const colorScheme of ["light", "dark"]) {
  test(`axe-core finds nothing serious in the ${colorScheme} theme`, async ({ page }) => {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    await race(page);
    await expect(page.locator("html")).toHaveAttribute("data-theme", colorScheme);
    await button(page, "More").click();
    expect(await seriousFaults(page)).toEqual([]);
    for (const dialog of ["Add a run", "Settings of this run", "Inspect", "Draw", "Share", "More exports"]) {
      await button(page, dialog).last().click();
      await expect(page.getByRole("dialog")).toBeVisible();
      expect(await seriousFaults(page), dialog).toEqual([]);
      await page.keyboard.press("Escape");
    }
    await page.goto("#/algorithms");
    await page.getByRole("searchbox").fill("saga");
    expect(await seriousFaults(page)).toEqual([]);
    await button(page, "Edit a copy").first().click();
    await expect(page.getByRole("textbox", { name: "Update" })).toBeVisible();
    expect(await seriousFaults(page)).toEqual([]);
    for (const tab of ["tune", "tune/sweep", "lessons/write-pgd"]) {
      await page.goto(`#/${tab}`);
      if (tab !== "tune/sweep") await finished(page);
      expect(await seriousFaults(page), tab).toEqual([]);
    }
  });
}

test("a first visit is told what is raced, and shown the way into the course", async ({ page }) => {
  await race(page);
  const welcome = page.getByRole("region", { name: "Welcome" });
  await expect(welcome).toContainText("lower and sooner is better");
  await page.getByRole("link", { name: "What the chart shows" }).hover();
  await expect(page.locator(".term-note")).toContainText("how far the objective still is");
  await welcome.getByRole("link", { name: /Start the course/ }).click();
  await expect(page.getByRole("heading", { level: 2 })).toHaveText("What does a scanner measure?");
  await race(page);
  await expect(welcome).toBeHidden();
});

test("no rule on the Algorithms tab is cut off", async ({ page }) => {
  await page.goto("#/algorithms");
  await page.addStyleTag({ content: ".catalogue article { content-visibility: visible !important }" });
  await page.evaluate(() => document.fonts.load('1em "Sinoptic Maths"'));
  const cut = (rules) => rules.filter((rule) => rule.scrollWidth > rule.clientWidth).map((rule) => rule.parentElement.id);
  await expect(page.locator(".rule").first()).toBeVisible();
  expect(await page.locator(".rule").evaluateAll(cut)).toEqual([]);
});

test("a presenter has large type and drives the race by keys", async ({ page }) => {
  await race(page);
  const textSize = () => page.getByRole("status").evaluate((text) => parseFloat(getComputedStyle(text).fontSize));
  const usual = await textSize();
  await button(page, "Presenter mode").click();
  await expect.poll(textSize).toBeGreaterThan(1.3 * usual);
  for (const key of ["r", "ArrowRight", "PageDown", "ArrowRight", "ArrowLeft"]) await page.keyboard.press(key);
  await expect(page.getByText("pass 2 of 20")).toBeVisible();
  await page.keyboard.press("Space");
  await finished(page);
  await page.keyboard.press("Escape");
  await expect.poll(textSize).toBe(usual);
});

test("an embedded Lab shows only the chosen controls", async ({ page, browser }) => {
  await race(page);
  await button(page, "Share").click();
  await page.getByRole("dialog").getByLabel("Weight λ").check();
  const code = await page.getByLabel("Embed code").inputValue();
  const course = await serve();
  course.alter = () => code;
  const host = await browser.newPage();
  await host.goto(course.url);
  const frame = host.frameLocator("iframe");
  await finished(frame);
  await expect(frame.getByRole("slider")).toHaveCount(2);
  await expect(frame.getByRole("slider", { name: "Weight λ" })).toBeVisible();
  await expect(frame.getByRole("navigation")).toHaveCount(0);
  await host.close();
  course.close();
});

test("with reduced motion the race skips to its end", async ({ page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await race(page, SMALL, "");
  await expect(button(page, "Full speed")).toHaveAttribute("aria-pressed", "true");
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 390, height: 844 }, deviceScaleFactor: 3, hasTouch: true, isMobile: true });

  test("the opening race has its images and its chart on the first screen", async ({ page }) => {
    await page.goto("#/");
    await expect(tile(page, "Auto")).toBeInViewport({ ratio: 1 });
    await expect(page.getByText("Chose alternating")).toBeVisible();
    await expect(chart(page)).toBeInViewport({ ratio: 1 });
  });

  test("a first tap explains a term, and a second opens the glossary", async ({ page }) => {
    await page.goto("#/lessons/scanner");
    const term = page.getByRole("link", { name: "sinogram" });
    await term.tap();
    await expect(page.locator(".term-note")).toBeInViewport({ ratio: 1 });
    await expect(page).toHaveURL(/scanner$/);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    await term.tap();
    await expect(page).toHaveURL(/glossary\?term=sinogram$/);
  });

  test("nothing overflows, canvases are sharp, and a finger draws", async ({ page }) => {
    await race(page);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    await expect(button(page, "Export curves")).toBeInViewport();
    for (const canvas of [chart(page), tile(page, "PGD").locator("canvas")]) {
      expect(await canvas.evaluate((shown) => shown.width / shown.getBoundingClientRect().width)).toBeCloseTo(3, 1);
    }
    await button(page, "Draw").tap();
    const address = page.url();
    await page.getByRole("img", { name: "Drawing area" }).tap();
    await expect(page).not.toHaveURL(address);
  });
});

test.describe("with the service worker", () => {
  test.use({ serviceWorkers: "allow" });
  const kept = (page) => page.waitForFunction(() => navigator.serviceWorker.controller);
  const release = (page) => page.locator("meta[name=release]").getAttribute("content");

  test("it works offline after one visit", async ({ page, site }) => {
    await page.goto(link(SMALL));
    await kept(page);
    site.close();
    await page.reload();
    await finished(page);
    await expect(tile(page, "SAGA")).toContainText("dB");
    await button(tile(page, "SAGA"), "Edit a copy").click();
    await expect(page.getByRole("textbox", { name: "Update" })).toContainText("sample()");
    await expect(tile(page, "My SAGA")).toContainText("dB");
  });

  test("a new release replaces the cached one whole", async ({ page, site }) => {
    await page.goto(link(SMALL));
    await kept(page);
    const old = await release(page);
    site.alter = (name, content) => {
      if (name === "worker.js") return `${content}\nself.isNew = true;`;
      return ["index.html", "offline.js"].includes(name) ? content.toString().replaceAll(old, "next") : content;
    };
    await page.evaluate(async () => void (await navigator.serviceWorker.ready).update());
    await expect(page.getByText("A new release")).toBeVisible();
    site.close();
    await page.reload();
    await finished(page);
    expect(await release(page)).toBe("next");
    expect(await page.workers()[0].evaluate(() => globalThis.isNew)).toBe(true);
  });
});
