// The service worker: keeps one whole release, so that the page works offline and never mixes two.
// assets/stamp.sh fills in these two.
const RELEASE = "@RELEASE@";
/** @type {string[]} */
const FILES = "@FILES@".split(" ");

// Several copies of the site may share an origin, and so its caches.
const PREFIX = `sinoptic ${registration.scope} `;
const CACHE = PREFIX + RELEASE;

/** Fetches every file past the HTTP cache. If one fails, the release in use stays. */
async function install() {
  const page = await fetch("./", { cache: "no-cache" });
  if (!(await page.clone().text()).includes(RELEASE)) throw new Error("The host is between two releases.");
  const cache = await caches.open(CACHE);
  const addresses = FILES.map((file) => (/worker|editor/.test(file) ? `${file}?${RELEASE}` : file));
  // The page starts without the full worker, so that one comes last.
  for (const isLate of [false, true]) {
    const part = addresses.filter((address) => address.startsWith("full-worker") === isLate);
    await cache.addAll(part.map((address) => new Request(address, { cache: "no-cache" })));
  }
  await cache.put("./", page);
  await skipWaiting();
}

/** Keeps the release before this one too: a tab that is still open may start another of its workers. */
async function activate() {
  const older = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(older.slice(0, -1).map((name) => caches.delete(name)));
  await clients.claim();
}

/**
 * @param {Request} request
 * @returns {Promise<Response>}
 */
async function respond(request) {
  const { search } = new URL(request.url);
  const stamp = request.mode === "navigate" ? "" : search.slice(1);
  const kept = await caches.match(request, { cacheName: PREFIX + (stamp || RELEASE), ignoreSearch: true });
  if (!kept) return fetch(request);
  // A stored script has an address of its own, which a worker would take for its location.
  // WebAssembly goes as it is, with the code that the browser has compiled from it.
  return request.url.includes(".wasm") ? kept : new Response(kept.body, kept);
}

addEventListener("install", (event) => event.waitUntil(install()));
addEventListener("activate", (event) => event.waitUntil(activate()));
addEventListener("fetch", (event) => {
  if (event.request.method === "GET") event.respondWith(respond(event.request));
});
