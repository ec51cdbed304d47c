// Starts the page and its workers, or says why it cannot. The query is the release's stamp.
{
  const { search: stamp } = new URL(/** @type {HTMLScriptElement} */ (document.currentScript).src);
  const SLOW_MILLISECONDS = 15_000;
  /** The smallest module with a SIMD type: one function type, which returns a v128. */
  const SIMD = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123);

  /** @returns {string | undefined} */
  const obstacle = () => {
    if (location.protocol === "file:") {
      return 'A browser will not run Sinoptic straight from a file. In its folder, run "python3 -m http.server", and then open http://localhost:8000.';
    }
    if (!globalThis.WebAssembly?.validate(SIMD)) {
      return "This browser lacks WebAssembly with SIMD, which the solvers need. Use a recent Chrome, Edge, Firefox or Safari, and turn off any lockdown mode for this site.";
    }
  };

  /**
   * @param {string} address
   * @returns {Promise<WebAssembly.Module>}
   */
  const compile = async (address) => {
    /** @type {(what: string) => never} */
    const fail = (what) => {
      throw new Error(`${address.replace(/^\.\/|\?.*/g, "")} ${what}`);
    };
    const response = await fetch(address).catch(() => fail("could not be fetched"));
    if (!response.ok) fail(`is missing (HTTP ${response.status})`);
    // Only a response of this type is compiled as it arrives, and kept in the browser's code cache.
    const streams = response.headers.get("content-type") === "application/wasm";
    const compiled = streams ? WebAssembly.compileStreaming(response) : response.arrayBuffer().then(WebAssembly.compile);
    return compiled.catch(() => fail("is damaged or cut short"));
  };

  /** @type {Map<string, Promise<WebAssembly.Module>>} Each is compiled once, for all its workers. */
  const modules = new Map();
  /** @param {string} program */
  const moduleOf = (program) => {
    const module = modules.get(program) ?? compile(`${program}_bg.wasm${stamp}`);
    modules.set(program, module);
    module.catch(() => modules.delete(program));
    return module;
  };

  /** @param {string} name */
  const spawn = (name) => new Worker(`start-worker.js${stamp}`, { name });
  /** @type {Worker[]} One fetches its scripts while the page's own module is still on its way. */
  const spare = [];

  /**
   * @param {string} program
   * @returns {Worker}
   */
  const startWorker = (program) => {
    const worker = (program === "worker" && spare.pop()) || spawn(program);
    moduleOf(program).then(
      (module) => worker.postMessage(module),
      ({ message }) => worker.dispatchEvent(new ErrorEvent("error", { message })),
    );
    return worker;
  };

  /** @param {string} text */
  const say = (text) => {
    const placeholder = document.getElementById("loading");
    placeholder?.setAttribute("role", "alert");
    placeholder?.replaceChildren(text);
  };

  /**
   * @param {string} script
   * @param {string} module
   */
  const boot = async (script, module) => {
    const parsed = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
    const refusal = obstacle();
    if (refusal) return parsed.then(() => say(refusal));
    setTimeout(() => document.querySelector("#loading:not([role])") && say("Sinoptic is still loading. The connection is slow."), SLOW_MILLISECONDS);
    try {
      // The page has the line first, and is laid out while the worker's module is on its way.
      const compiled = compile(module);
      compiled.then(() => moduleOf("worker")).catch(() => {});
      spare.push(Object.assign(spawn("worker"), { onerror: () => !spare.pop() }));
      const [program, module_or_path] = await Promise.all([import(script), compiled, parsed]);
      Object.assign(globalThis, { labModule: await program.default({ module_or_path }) });
    } catch (error) {
      await parsed;
      const cause = error instanceof Error ? error.message.replace(/\.$/, "") : error;
      say(`Sinoptic could not load: ${cause}. Check the connection and reload. If you host this site, copy the whole of dist/ again.`);
    }
  };

  // A browser remembers a failed import by its address, so each try has another.
  let tries = 0;
  const loadEditor = () => import(`./editor.js${stamp}#${tries}`).catch((error) => (tries++, Promise.reject(error)));

  Object.assign(globalThis, { boot, startWorker, loadEditor });
}
