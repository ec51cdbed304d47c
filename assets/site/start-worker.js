// Starts the worker of this name, once the page sends its compiled module. The query is the release's stamp.
importScripts(`${self.name}.js${location.search}`);

onmessage = ({ data }) => {
  onmessage = null;
  wasm_bindgen({ module_or_path: data }).catch((/** @type {Error} */ error) => reportError(error));
};
