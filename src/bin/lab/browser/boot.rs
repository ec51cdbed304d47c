//! What assets/boot.js offers: workers, and the editor of assets/editor.

use js_sys::{Array, Function};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// `program` is the name of the worker's binary.
    #[wasm_bindgen(js_name = startWorker, catch)]
    pub fn start_worker(program: &str) -> Result<web_sys::Worker, JsValue>;

    #[wasm_bindgen(js_name = loadEditor, catch)]
    pub async fn load_editor() -> Result<JsValue, JsValue>;

    pub type EditorModule;
    #[wasm_bindgen(method)]
    pub fn mount(
        this: &EditorModule,
        parent: &web_sys::HtmlElement,
        label: &str,
        names: &Array,
        text: &str,
        on_edit: &Function,
    ) -> Editor;

    pub type Editor;
    #[wasm_bindgen(method, js_name = setText)]
    pub fn set_text(this: &Editor, text: &str);
    /// Line 0 clears it.
    #[wasm_bindgen(method, js_name = setFault)]
    pub fn set_fault(this: &Editor, line: usize, message: &str);
    #[wasm_bindgen(method)]
    pub fn destroy(this: &Editor);
}
