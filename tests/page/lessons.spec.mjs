import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { addressed, button, chart, expect, finished, seriousFaults, test, type } from "./lab.mjs";
import { ROOT } from "./site.mjs";

const FOLDER = join(ROOT, "assets/lessons");
const LESSONS = readdirSync(FOLDER).filter((name) => name.endsWith(".md")).sort().map((file) => ({
  name: file.replace(/^\d+-|\.md$/g, ""),
  question: readFileSync(join(FOLDER, file), "utf8").match(/^question = "(.*)"/m)[1],
}));

async function finish(page) {
  const fullSpeed = page.getByText("Full speed", { exact: true });
  if (await fullSpeed.count()) await fullSpeed.click();
  await finished(page);
}

test("every lesson follows from the last, typesets its maths and draws its figure", async ({ page }) => {
  test.slow();
  await page.goto("#/lessons");
  for (const [index, { name, question }] of LESSONS.entries()) {
    await test.step(name, async () => {
      await expect(page.getByRole("heading", { level: 2 })).toHaveText(question);
      await finish(page);
      await expect(chart(page)).toHaveAttribute("aria-label", / ends at /);
      await expect(page.locator(".text math").first()).toBeVisible();
      await expect(page.locator(".text")).not.toContainText(/[$\\]/);
      await expect(page.locator("merror, .verdict:not(:has-text('diverged'))")).toHaveCount(0);
      if (index + 1 < LESSONS.length) await page.locator("a[rel=next]").click();
    });
  }
});

test("a control changes the figure, and goes along to the Lab", async ({ page }) => {
  await page.goto("#/lessons/why-regularise");
  await finish(page);
  const psnr = async () => parseFloat(await page.locator(".run .reading").textContent());
  const noisy = await psnr();
  await type(page, "Weight λ", 4);
  await expect.poll(psnr).toBeGreaterThan(noisy + 8);
  await page.getByRole("link", { name: "Open in the Lab" }).click();
  await expect(page.getByLabel("Weight λ, exact value")).toHaveValue("4");
  expect(addressed(page)).toContain("weight = 4.0");
});

test("the start is dragged, or moved by the keyboard", async ({ page }) => {
  await page.goto("#/lessons/variance-reduction");
  const plane = page.getByRole("img", { name: /^Paths on the contours/ });
  const start = async () => (await plane.getAttribute("aria-label")).match(/\((.*), (.*)\)/).slice(1).map(Number);
  const box = await plane.boundingBox();
  await page.mouse.move(box.x + 0.2 * box.width, box.y + 0.2 * box.height);
  await page.mouse.down();
  await page.mouse.move(box.x + 0.8 * box.width, box.y + 0.9 * box.height);
  await page.mouse.up();
  const [x, y] = await start();
  expect(x > 1 && y < -1).toBe(true);
  await plane.press("ArrowLeft");
  await expect.poll(async () => (await start())[0]).toBeLessThan(x);
  await finish(page);
  await expect(plane.locator("polyline")).toHaveCount(4);
  expect(await seriousFaults(page)).toEqual([]);
});

test("a choice changes the instrument, and the dials show the subsets", async ({ page }) => {
  await page.goto("#/lessons/other-physics");
  await page.getByText("Phase retrieval", { exact: true }).click();
  await expect(page.getByLabel("Undersampling of MRI", { exact: true })).toBeHidden();
  await finish(page);
  expect(await seriousFaults(page)).toEqual([]);

  await page.goto("#/lessons/sampling");
  await button(page, "Reset").click();
  await button(page, "Step one pass").click();
  await button(page, "Step one pass").click();
  await expect.poll(() => page.locator(".dial").last().locator("path[opacity]").count()).toBeGreaterThan(5);
});

test("a lesson's address holds its controls", async ({ page }) => {
  const subsets = page.getByLabel("Subsets, exact value");
  await page.goto("#/lessons/sampling");
  await button(page, "SGD").click();
  await type(page, "Subsets", 6);
  await expect(page).toHaveURL(/#\/lessons\/sampling\?c1=1&c2=6$/);

  await page.reload();
  await expect(button(page, "SGD")).toHaveAttribute("aria-pressed", "true");
  await expect(subsets).toHaveValue("6");

  await page.getByRole("link", { name: "The order of subsets" }).click();
  await expect(button(page, "SAGA")).toHaveAttribute("aria-pressed", "true");
  await expect(subsets).toHaveValue("24");

  await page.goto("#/lessons/sampling?c1=99&c2=-1");
  await expect(page.getByRole("alert")).toContainText("subsets cannot be -1");
  await expect(subsets).toHaveValue("24");
});
