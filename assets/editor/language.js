// Highlighting and completion for scripts.
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

/**
 * A variable or function that every script has.
 * @typedef {[word: string, usage: string, meaning: string]} Name
 */

const KEYWORDS = ["let", "const", "if", "else", "for", "in", "while", "loop", "break", "continue", "fn", "return", "true", "false"];

const colours = HighlightStyle.define([
  { tag: tags.keyword, class: "code-keyword" },
  { tag: tags.number, class: "code-number" },
  { tag: tags.comment, class: "code-comment" },
  { tag: tags.standard(tags.variableName), class: "code-given" },
]);

/**
 * @param {Name[]} names
 * @param {() => string} otherCode The script's other part, whose variables are completed too.
 * @returns {import("@codemirror/state").Extension}
 */
export function language(names, otherCode) {
  /** @param {import("@codemirror/language").StringStream} stream */
  const token = (stream) => {
    if (stream.match(/^\/\/.*/)) return "comment";
    if (stream.match(/^\d[\d_]*(\.\d+)?(e[-+]?\d+)?/)) return "number";
    if (!stream.match(/^[A-Za-z_]\w*/)) return (stream.next(), null);
    if (KEYWORDS.includes(stream.current())) return "keyword";
    return names.some(([word]) => word === stream.current()) ? "variableName.standard" : null;
  };

  /** @type {import("@codemirror/autocomplete").CompletionSource} */
  const autocomplete = ({ state, pos, explicit }) => {
    const line = state.doc.lineAt(pos);
    const before = line.text.slice(0, pos - line.from);
    const typed = before.match(/\b[A-Za-z_]\w*$/)?.[0] ?? "";
    if ((!typed && !explicit) || /\/\/|\b(let|const|for|fn)\s+\w*$/.test(before)) return null;
    const declared = `${otherCode()}\n${state.doc}`.matchAll(/\b(?:let|const|for|fn)\s+([A-Za-z_]\w*)/g);
    const own = [...new Set([...declared].map(([, word]) => word))].filter((word) => !names.some(([given]) => given === word));
    const options = [
      ...names.map(([label, usage, info]) => ({ label, info, detail: usage.replaceAll(new RegExp(`\\b${label}\\b`, "g"), "") })),
      ...own.map((label) => ({ label, boost: 1 })),
    ];
    // A finished word is left alone, so that Enter makes a new line.
    const isWhole = !explicit && (KEYWORDS.includes(typed) || options.some(({ label }) => label === typed));
    return isWhole ? null : { from: pos - typed.length, options };
  };

  const languageData = { commentTokens: { line: "//" }, autocomplete };
  return [StreamLanguage.define({ token, languageData }), syntaxHighlighting(colours)];
}
