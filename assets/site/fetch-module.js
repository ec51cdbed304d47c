// Fetches a WebAssembly module, for the page and for its workers. A release keeps its modules as xz,
// a quarter smaller than a host's gzip makes them, and assets/stamp.sh puts the decoder before this.

/**
 * @param {string} address
 * @returns {Promise<Response>}
 */
globalThis.fetchModule = async (address) => {
  const response = await fetch(address);
  if (!response.ok || !response.body || !address.includes(".wasm.xz")) return response;
  const { XzReadableStream } = Reflect.get(globalThis, "xz-decompress");
  return new Response(new XzReadableStream(response.body), { headers: { "content-type": "application/wasm" } });
};
