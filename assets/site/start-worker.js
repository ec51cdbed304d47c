// Loads the worker of this name. The query is the release's stamp, which keeps caches from serving an older one.
const program = self.name || "worker";
importScripts(`fetch-module.js${location.search}`, `${program}.js${location.search}`);

wasm_bindgen({ module_or_path: fetchModule(`${program}_bg.wasm${location.search}`) }).catch(
  (/** @type {Error} */ error) => reportError(error),
);
