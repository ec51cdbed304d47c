// The globals of the scripts in site/ that TypeScript's library for plain workers lacks.
declare const clients: Clients;
declare const registration: ServiceWorkerRegistration;
declare function skipWaiting(): Promise<void>;
declare function addEventListener<K extends keyof ServiceWorkerGlobalScopeEventMap>(
  type: K,
  listener: (event: ServiceWorkerGlobalScopeEventMap[K]) => void,
): void;
declare function wasm_bindgen(options: { module_or_path: WebAssembly.Module }): Promise<unknown>;
