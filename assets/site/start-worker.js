// Loads the worker. The query is the release's stamp, which keeps caches from serving an older one.
importScripts(`fetch-module.js${location.search}`, `worker.js${location.search}`);

wasm_bindgen({ module_or_path: fetchModule(`worker_bg.wasm${location.search}`) }).catch((/** @type {Error} */ error) =>
  reportError(error),
);
