// One part of a script in CodeMirror. assets/stamp.sh bundles this, and the page loads it when it is first needed.
import { autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentUnit } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Annotation } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { language } from "./language.js";

/** An edit is reported once typing has paused for this long, or the focus leaves. */
const PAUSE_MILLISECONDS = 400;
/** Marks a change that came from the page, and so is no news to it. */
const fromPage = Annotation.define();
/** @type {Set<EditorView>} */
const views = new Set();

/**
 * @typedef {object} Editor
 * @property {(text: string) => void} setText
 * @property {(line: number, message: string) => void} setFault Line 0 clears it.
 * @property {() => void} destroy
 */

/**
 * @param {HTMLElement} parent
 * @param {string} label
 * @param {import("./language.js").Name[]} names
 * @param {string} doc
 * @param {(text: string) => void} onEdit
 * @returns {Editor}
 */
export function mount(parent, label, names, doc, onEdit) {
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let pending;
  const report = () => {
    if (pending === undefined) return;
    clearTimeout(pending);
    pending = undefined;
    onEdit(view.state.doc.toString());
  };
  /** @returns {string} */
  const otherCode = () => [...views].filter((other) => other !== view).map((other) => other.state.doc.toString()).join("\n");
  const view = new EditorView({
    parent,
    doc,
    extensions: [
      lineNumbers(),
      history(),
      bracketMatching(),
      closeBrackets(),
      autocompletion({ icons: false }),
      indentUnit.of("    "),
      language(names, otherCode),
      keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
      EditorView.domEventHandlers({ blur: () => void queueMicrotask(report) }),
      EditorView.updateListener.of(({ transactions }) => {
        if (!transactions.some((change) => change.docChanged && !change.annotation(fromPage))) return;
        clearTimeout(pending);
        pending = setTimeout(report, PAUSE_MILLISECONDS);
      }),
    ],
  });
  views.add(view);
  return {
    setText(insert) {
      if (pending !== undefined || insert === view.state.doc.toString()) return;
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert }, annotations: fromPage.of(true) });
    },
    setFault(line, message) {
      const { from, to } = view.state.doc.line(Math.min(Math.max(line, 1), view.state.doc.lines));
      view.dispatch(setDiagnostics(view.state, line ? [{ from, to, message, severity: "error" }] : []));
    },
    destroy() {
      clearTimeout(pending);
      pending = undefined;
      views.delete(view);
      view.destroy();
    },
  };
}
