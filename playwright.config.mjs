import { defineConfig } from "@playwright/test";
import { chromiumOptions } from "./tests/page/browsers.mjs";

export default defineConfig({
  testDir: "tests/page",
  // Generous, because nothing here is timed and machines are busy.
  timeout: 180_000,
  expect: { timeout: 60_000 },
  // Much of a test is waiting for a paced race.
  workers: 2,
  fullyParallel: true,
  reporter: "list",
  use: { viewport: { width: 1366, height: 768 }, serviceWorkers: "block", launchOptions: chromiumOptions() },
});
