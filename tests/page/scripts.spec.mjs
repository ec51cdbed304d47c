import { addressed, button, chart, curves, download, expect, file, finished, link, objectives, PROBLEM, race, run, SMALL, test, tile } from "./lab.mjs";

const part = (page, name) => page.getByRole("textbox", { name, exact: true });
const script = (name, update, setup = "") => run("script", `name = "${name}"\nsubsets = 8\nsetup = '${setup}'\nupdate = '${update}'`);
const PGD = "x = prox(x - grad(x) / L, 1 / L);";

async function write(page, name, text) {
  await part(page, name).click();
  await page.keyboard.press("ControlOrMeta+a");
  await (text ? page.keyboard.insertText(text) : page.keyboard.press("Delete"));
}

test("a copy races as its method does, and an edit joins the race and the link", async ({ page }) => {
  await race(page);
  await button(tile(page, "SAGA"), "Edit a copy").click();
  await expect(part(page, "Update").locator(".code-keyword").first()).toHaveText("let");
  await expect(page.getByRole("dialog")).toContainText("prox_conjugate(i, y, sigma)");
  await expect(tile(page, "My SAGA")).toContainText("dB");
  await finished(page);
  const before = await curves(page);
  expect(before["My SAGA"].at(-1).objective / before.saga.at(-1).objective).toBeCloseTo(1, 4);
  expect(before["My SAGA"].at(-1).prox_calls).toBe(before.saga.at(-1).prox_calls);

  await write(page, "Set-up", "");
  await write(page, "Update", PGD);
  await expect.poll(() => addressed(page)).toContain(PGD);
  await page.reload();
  await finished(page);
  const after = await curves(page);
  expect(after["My SAGA"].at(-1).objective / after.pgd.at(-1).objective).toBeCloseTo(1, 4);
});

test("a faulty edit is told on its line, and leaves the last good curve", async ({ page }) => {
  await race(page, SMALL + script("Mine", PGD));
  const good = objectives((await curves(page)).Mine);
  await button(tile(page, "Mine"), "Edit the script").click();
  const faults = [
    ["let tau = 1 / L;\nx = x - tua * grad(x);", /Line 2: unknown name tua. Did you mean tau\?/],
    ["x = x + forward(x);", /Line 1: \+ was given an image and data \(a sinogram\)/],
    ["let g = grad(x);\nif k == 5 {\n  x = x * (0 / 0); }", /Line 3: \/ gives NaN/],
  ];
  for (const [text, message] of faults) {
    await write(page, "Update", text);
    await expect(page.locator(".fault").last()).toHaveText(message);
    await expect(page.locator(".cm-lintRange-error")).not.toHaveCount(0);
    await expect(tile(page, "Mine")).toContainText("The last edit that worked");
    await expect(chart(page)).toHaveAccessibleName(/Mine ends at/);
    expect(objectives((await curves(page)).Mine)).toEqual(good);
  }
  await write(page, "Update", "x = prox(x - grad(x) / L / 2, 0.5 / L);");
  await expect(page.locator(".fault:visible, .cm-lintRange-error, .finding")).toHaveCount(0);
  await finished(page);
  expect((await curves(page)).Mine.at(-1).objective).toBeGreaterThan(good.at(-1));
});

test("names are completed, the set-up's too, and Escape closes one thing at a time", async ({ page }) => {
  await race(page, PROBLEM + script("Mine", PGD, "let momentum = 0;"));
  await button(tile(page, "Mine"), "Edit the script").click();
  await write(page, "Update", "");
  await page.keyboard.type("x = prox_c");
  await expect(page.getByRole("option").filter({ hasText: /^prox_conjugate.*\(i, y, sigma\)/ })).toBeVisible();
  await page.keyboard.press("Escape");
  await page.keyboard.type(" + mome");
  await page.getByRole("option", { name: "momentum" }).click();
  await expect(part(page, "Update")).toHaveText("x = prox_c + momentum");
  await page.keyboard.press("Escape");
  await expect(page.getByRole("dialog")).toHaveCount(0);
});

test("of two equal scripts, the one that is edited changes", async ({ page }) => {
  await race(page, PROBLEM + script("One", PGD) + script("Two", PGD));
  await button(tile(page, "One"), "Edit the script").click();
  await write(page, "Update", "x = oops;");
  await expect(tile(page, "One")).toContainText("The last edit that worked");
  await expect(tile(page, "Two").locator(".finding")).toHaveCount(0);
});

test("a stranger's scripts end at their limits while the other runs finish", async ({ page }) => {
  const hostile = [
    ["Endless", "loop {}", "", /limit of \d+ operations/],
    ["Heavy", "loop { x = prox(x + 0 * grad(x), 1); }", "", /time limit of 2 s/],
    ["Deep", "f(1);", "fn f(a) { 1 + (1 + (1 + (1 + (1 + (1 + (1 + (1 + (1 + f(a))))))))) }", /limit of 12 calls/],
    ["Greedy", "loop { t.push(x + 1); }", "let t = [];", /memory limit of 128 MB/],
    ["Curious", 'fetch("x");', "", /unknown function fetch/],
  ];
  await race(page, SMALL.replace("[32, 32]", "[160, 160]") + hostile.map((one) => script(...one.slice(0, 3))).join(""));
  for (const [name, , , message] of hostile) await expect(page.locator(".notes li", { hasText: name })).toHaveText(message);
  expect((await curves(page)).saga.at(-1).passes).toBe(20);
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("the picker starts a script that fits the problem", async ({ page }) => {
  await page.goto(link(PROBLEM.replace("[objective]", '[objective]\nfidelity = "absolute"') + run("spdhg")));
  await button(page, "Add a run").click();
  await page.getByRole("dialog").getByRole("button", { name: /^Script/ }).click();
  await expect(part(page, "Update")).toContainText("prox_conjugate");
  await expect(tile(page, "My PDHG")).toContainText("dB");
});

test("an exercise is checked, survives a reload, and is handed in and taken back", async ({ page, browser, site }) => {
  const check = async (tab) => {
    await button(tab, "Check").click();
    return tab.locator(".mark");
  };
  await page.goto("#/lessons/write-gradient-descent");
  await write(page, "Update", "x = x - tau * grad(x) / 2;");
  await expect(await check(page)).toHaveText(/Not yet.*astray at k = 0: x moves the right way, but 0.5 times as far/);
  await page.getByText("Hint", { exact: true }).click();
  await expect(page.getByText("take it away from")).toBeVisible();
  await write(page, "Update", "x -= tau * grad(x);");
  await expect(await check(page)).toHaveText(/Passed. All 20 iterates/);

  await page.reload();
  await expect(part(page, "Update")).toHaveText("x -= tau * grad(x);");
  await button(page, "Hand in").click();
  await page.getByLabel("Your name").fill("Zoë ../O'Test");
  const { name, bytes } = await download(page, button(page, "Save the file"));
  expect(name).toBe("answers-Zoë-O-Test.toml");
  expect(bytes.toString()).toMatch(/^format = 1\nstudent = .*\n\n\[answers.write-gradient-descent\][^]*x -= tau/);
  await page.keyboard.press("Escape");
  await button(page, "Start again").click();
  await expect(part(page, "Update")).toContainText("Take a step");

  const elsewhere = await browser.newPage();
  await elsewhere.goto(`${site.url}#/lessons/write-gradient-descent`);
  await button(elsewhere, "Hand in").click();
  await elsewhere.getByLabel("Go on from a file").setInputFiles(file("other.toml", SMALL));
  await expect(elsewhere.getByRole("dialog")).toContainText("not a file of answers");
  await elsewhere.getByLabel("Go on from a file").setInputFiles(file(name, bytes));
  await expect(elsewhere.getByLabel("Your name")).toHaveValue("Zoë ../O'Test");
  await elsewhere.keyboard.press("Escape");
  await expect(await check(elsewhere)).toHaveText(/Passed/);
  await elsewhere.close();
});
