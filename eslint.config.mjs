import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["dist", "target", "test-results"] },
  js.configs.recommended,
  // Node.js scripts, with functions that they run in the browser.
  { files: ["**/*.mjs"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ["assets/site/*.js"],
    languageOptions: { sourceType: "script", globals: { ...globals.serviceworker, wasm_bindgen: "readonly" } },
  },
  { files: ["assets/boot.js", "assets/editor/*.js"], languageOptions: { globals: globals.browser } },
];
