import { addressed, button, chart, curves, expect, finished, link, objectives, PROBLEM, race, run, SMALL, test, tile, type } from "./lab.mjs";

const weight = (page) => page.getByLabel("Weight λ, exact value");

test("a shared link gives the same numbers and the same view", async ({ page, context }) => {
  await race(page);
  await type(page, "Weight λ", 0.35);
  await button(page, "iterations").click();
  await page.getByLabel("Chart", { exact: true }).selectOption("psnr");
  await finished(page);
  const mine = await curves(page);
  await button(page, "Share").click();
  const other = await context.newPage();
  await other.goto(await page.getByLabel("Link", { exact: true }).inputValue());
  await finished(other);
  expect(objectives((await curves(other)).saga)).toEqual(objectives(mine.saga));
  await expect(chart(other)).toHaveAccessibleName(/PSNR.*against iterations/);
});

test("Back and Forward undo and redo changes", async ({ page }) => {
  await race(page);
  for (const value of ["0.5", "0.7"]) {
    await type(page, "Weight λ", value);
    await expect.poll(() => addressed(page)).toContain(`weight = ${value}`);
  }
  await page.goBack();
  await expect(weight(page)).toHaveValue("0.5");
  await page.goBack();
  await expect(weight(page)).toHaveValue("0.2");
  await page.goForward();
  await expect(weight(page)).toHaveValue("0.5");
  await page.getByRole("link", { name: "Algorithms" }).click();
  await page.getByRole("link", { name: "Lab", exact: true }).click();
  await expect(weight(page)).toHaveValue("0.5");
});

test("a link of version 1 opens", async ({ page }) => {
  await page.goto("#/lab?v=1&e=eJxtjsFqwzAQRO_7FYvOSXCdHHrxlwgdNvWy3lSWhFa2oaX_XmzIIZDjMG8eA15nEg5g-sM4oL_2J7z2AXwuXKnlGuBb04gDukKVYuToYFXeDAfsb-BHahSgTJRannfMJi7lHLNQcpCy2u79xadFaDFTSu6EpjITDthdPvAPfL4_-KvpygEqyxKpqnHdN211sLHK1A66h5i3o-kuHXhflxQCUJRctU3HiSKjg0JmfPzs4D1mJPTK2XI3bnv4hH9qRll6&y=ssim&x=iterations&speed=full&map=magma&zoom=2.000,0.2500,0.2500");
  await finished(page);
  await expect(weight(page)).toHaveValue("0.2");
  await expect(chart(page)).toHaveAccessibleName(/SSIM against iterations. PGD ends/);
});

test("a damaged or oversized link gives a message and a working page", async ({ page }) => {
  await race(page);
  const faults = [
    [/damaged/, link(SMALL).slice(0, 60)],
    [/too large/, link("#".repeat(5e6))],
    [/newer release/, link(SMALL).replace("v=1", "v=2")],
    [/limit/, link(PROBLEM + run("pgd").repeat(500))],
    [/limit|at most/, link(SMALL.replace("[32, 32]", "[90000, 90000]"))],
  ];
  for (const [message, fragment] of faults) {
    await page.goto(`${fragment}&speed=full&zoom=NaN,1e99,x&window=1,1`);
    await expect(page.getByRole("alert")).toContainText(message);
    await button(page, "Dismiss").click();
    await finished(page);
  }
  await page.goto(faults[0][1]);
  await page.reload();
  await expect(page.getByRole("alert")).toContainText("damaged");
  await expect(page.locator(".run .reading").first()).toHaveText(/dB/);
});

test("a link to endless work leaves the page in the user's hands", async ({ page }) => {
  await page.goto(link(`${PROBLEM}[[run]]\nalgorithm = "pgd"\npasses = 1e9`));
  await expect(page.getByText(/pass \d{3,} of 1000000000/)).toBeVisible();
  await page.getByLabel("Example").selectOption("matrix");
  await finished(page);
});

test("a link's text stays text", async ({ page }) => {
  const name = "<img src=x onerror=alert(1)>$x$";
  await race(page, PROBLEM + run("pgd", `name = "${name}"`));
  await expect(tile(page, name).locator(".name")).toHaveText(name);
  await page.goto(link(`"${name}" = 1`));
  await expect(page.getByRole("alert")).toContainText("<img");
  await expect(page.locator("main img, .notices img")).toHaveCount(0);
});
