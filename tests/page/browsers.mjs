// The browsers that are installed. The tests download none.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/**
 * @param {string} variable The environment variable that may give its path.
 * @param {string[]} names Its usual names on the PATH.
 * @returns {string}
 */
function locate(variable, names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = process.env[variable] ?? names.flatMap((name) => folders.map((at) => join(at, name))).find(existsSync);
  if (!found) throw new Error(`Install ${names[0]}, or set ${variable} to its path.`);
  return found;
}

/** @returns {import("@playwright/test").LaunchOptions} */
export function chromiumOptions() {
  const executablePath = locate("CHROME", ["chromium", "chromium-browser", "google-chrome"]);
  return { executablePath, args: ["--disable-background-networking"] };
}

/** @returns {string} */
export function firefoxPath() {
  return locate("FIREFOX", ["firefox-esr", "firefox"]);
}
