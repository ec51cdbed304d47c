// Serves the built site from a sub-path, as any static host would, and makes links into it.
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { deflateSync } from "node:zlib";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const DIST = process.env.DIST ?? join(ROOT, "dist");
const SUB_PATH = "/courses/imaging/";
/** @type {Record<string, string>} */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/**
 * @typedef {object} Site
 * @property {string} url
 * @property {(name: string, content: Buffer) => Buffer | string} alter Changes a file as it is served.
 * @property {() => void} close
 */

/**
 * @param {(content: Buffer | string, response: import("node:http").ServerResponse) => void} [send] Sends a file's bytes.
 * @returns {Promise<Site>}
 */
export async function serve(send = (content, response) => response.end(content)) {
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url ?? "", site.url);
    const name = pathname.slice(SUB_PATH.length) || "index.html";
    try {
      if (!pathname.startsWith(SUB_PATH)) throw new Error("outside the site");
      const content = site.alter(name, await readFile(join(DIST, name)));
      send(content, response.setHeader("content-type", TYPES[extname(name)] ?? "application/octet-stream"));
    } catch {
      response.writeHead(404).end();
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(undefined)));
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  /** @type {Site} */
  const site = {
    url: `http://127.0.0.1:${port}${SUB_PATH}`,
    alter: (_, content) => content,
    close: () => server.close().closeAllConnections(),
  };
  return site;
}

/**
 * The fragment that opens an experiment, written from the format's description in docs/lab.md.
 * @param {string} toml
 * @param {string} [viewing]
 * @returns {string}
 */
export function link(toml, viewing = "speed=full") {
  return `#/lab?v=1&e=${deflateSync(toml).toString("base64url")}&${viewing}`;
}
