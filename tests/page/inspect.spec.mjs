import { button, chart, curves, expect, finished, pixels, race, test, tile, type } from "./lab.mjs";

test("zoom, pan and the pixel under the pointer are linked across images", async ({ page }) => {
  await race(page);
  const [truth, saga] = [tile(page, "Truth"), tile(page, "SAGA")];
  const whole = await pixels(saga);
  const { x, y, width } = await truth.getByRole("img").boundingBox();
  await page.mouse.move(x + (21.5 / 32) * width, y + (24.5 / 32) * width);
  await expect(truth.locator(".reading")).toHaveText("0.2 at 24, 21");
  await expect(saga.locator(".reading")).toHaveText(/ at 24, 21$/);

  const half = width / 16; // of a pixel, at four times the size
  await page.mouse.dblclick(x + width / 2, y + width / 2);
  await expect.poll(() => pixels(saga)).not.toBe(whole);
  await page.mouse.move(x + half, y + half);
  await expect(saga.locator(".reading")).toHaveText(/ at 12, 12$/);
  await page.mouse.down();
  await page.mouse.move(x + half + width / 2, y + half);
  await page.mouse.up();
  await page.mouse.move(x + half, y + half);
  await expect(saga.locator(".reading")).toHaveText(/ at 12, 8$/);
  await page.keyboard.press("0");
  await expect.poll(() => pixels(saga)).toBe(whole);
});

test("window, colour map, error images and the profile change what is shown", async ({ page }) => {
  await race(page);
  const corner = (name) => tile(page, name).locator("canvas").evaluate((canvas) => [...canvas.getContext("2d").getImageData(0, 0, 1, 1).data.slice(0, 3)]);
  await button(page, "Inspect").click();
  await type(page, "Window", 2);
  await type(page, "Level", 0);
  await expect(page.locator(".colour-bar span")).toHaveText(["−1", "1"]);
  await expect.poll(() => corner("Truth")).toEqual([128, 128, 128]);
  await button(page, "Restore window and zoom").click();
  await page.getByLabel("Colour map").selectOption("viridis");
  await expect.poll(() => corner("Truth")).toEqual([0x44, 0x01, 0x54]);
  await page.getByLabel("Error images").check();
  await expect.poll(async () => Math.min(...(await corner("SAGA")))).toBeGreaterThan(200);
  await page.getByLabel("Line profile").check();
  await type(page, "Profile row", 7);
  await page.keyboard.press("Escape");
  await expect(page.getByRole("img", { name: /values along row 7.*SAGA.*truth/ })).toBeVisible();
});

test("the chart shows each metric, and reads out under the pointer", async ({ page }) => {
  await race(page);
  for (const [metric, title] of [["distance", /x − x\*/], ["ssim", /SSIM/], ["residual", /residual/], ["objective", /of Φ against/]]) {
    await page.getByLabel("Chart", { exact: true }).selectOption(metric);
    await expect(chart(page)).toHaveAccessibleName(new RegExp(`${title.source}.*PGD ends at.*SAGA ends at`));
  }
  const { pgd } = await curves(page);
  await chart(page).hover();
  const [, pass, shown] = /(\d+) data passes\s*PGD\s*([\d.]+)/.exec(await page.getByRole("tooltip").innerText());
  expect(Number(shown) / pgd[pass].objective).toBeCloseTo(1, 1);
});

test("a pinned curve outlasts a change", async ({ page }) => {
  await race(page, undefined, "speed=full&y=psnr");
  const ending = async (name) => new RegExp(`${name} ends at (\\S+)`).exec(await chart(page).getAttribute("aria-label"))?.[1];
  const before = await ending("SAGA");
  await button(tile(page, "SAGA"), "Settings of this run").click();
  await button(page, "Pin curve").click();
  await type(page, "Weight λ", 20);
  await finished(page);
  expect(await ending("SAGA pinned")).toBe(before);
  expect(await ending("SAGA")).not.toBe(before);
  await button(page, "Clear pins").click();
  await expect(chart(page)).not.toHaveAccessibleName(/pinned/);
});
