import { addressed, button, chart, curves, download, expect, file, finished, link, objectives, PROBLEM, race, run, SMALL, test, tile, type } from "./lab.mjs";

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

test("a pinned curve goes along in the link, on every pair of axes", async ({ page, context }) => {
  await race(page);
  await button(tile(page, "SAGA"), "Settings of this run").click();
  await button(page, "Pin curve").click();
  await expect(page).toHaveURL(/pins=/);
  const pinned = async (tab) => (await chart(tab).getAttribute("aria-label")).match(/SAGA pinned ends at \S+/)?.[0];
  const other = await context.newPage();
  await other.goto(page.url());
  await expect.poll(() => pinned(other)).toBe((await pinned(page)) ?? "a pinned curve");
  await button(other, "seconds").click();
  await other.getByLabel("Chart", { exact: true }).selectOption("psnr");
  await expect(chart(other)).toHaveAccessibleName(/PSNR.*against seconds. SAGA pinned ends/);
  await other.goto(`${link(SMALL)}&pins=abc`);
  await expect(other.getByText("pinned curves in this link are damaged")).toBeVisible();
  await finished(other);
});

test("an experiment too large for a link is offered as a file, and stays open", async ({ page }) => {
  const values = Array.from({ length: 256 * 256 }, (_, index) => (index * 0.618034) % 1);
  const toml = `image.size = [1, ${values.length}]\noperator.kind = "identity"\ndata.values = [${values}]\n${run("pgd", 'name = "Large"')}`;
  await race(page);
  await page.getByLabel("Open files").setInputFiles(file("large.toml", toml));
  await expect(tile(page, "Large")).toBeVisible();
  await button(page, "Share").click();
  await expect(page.getByRole("dialog")).toContainText("too large for a link");
  expect((await download(page, button(page, "Save the experiment"))).bytes.toString()).toContain(String(values[9]));
  await page.keyboard.press("Escape");
  await expect(page).toHaveURL(/unsaved=1/);
  for (const name of ["Algorithms", "Lab"]) await page.getByRole("link", { name, exact: true }).click();
  await expect(tile(page, "Large")).toBeVisible();
  await page.reload();
  await expect(page.getByRole("alert")).toContainText("Open the experiment's file");
});
