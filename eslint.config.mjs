// The page's scripts are joined into one, so each may use the names that the others declare.

import { readFileSync, readdirSync } from "node:fs";

import js from "@eslint/js";
import globals from "globals";

const FOLDER = "bidboard/viewer/assets";
const DECLARED = /^(?:const|let|class|(?:async )?function\*?) (\w+)/gm;
const scripts = readdirSync(FOLDER, { recursive: true })
  .filter((name) => name.endsWith(".js"))
  .map((name) => `${FOLDER}/${name.replaceAll("\\", "/")}`)
  .map((path) => ({ path, text: readFileSync(path, "utf8") }));

// These are the browser's, but far more often a misspelt or forgotten local.
const CONFUSING = ["close", "event", "length", "name", "open", "parent", "self", "status", "stop", "top"];

// A rule that counts a top-level name as used if another script mentions it.
const sharing = (text) => ({
  create: ({ sourceCode }) => ({
    Program: (node) => new Set(text.match(/\w+/g)).forEach((name) => sourceCode.markVariableAsUsed(name, node)),
  }),
});

export default scripts.map(({ path }) => {
  const others = scripts.filter((one) => one.path !== path).map((one) => one.text).join("\n");
  const declared = [...others.matchAll(DECLARED)].map((match) => [match[1], "readonly"]);
  return {
    files: [path],
    languageOptions: {
      sourceType: "script",
      parserOptions: { ecmaFeatures: { impliedStrict: true } },
      globals: { ...globals.browser, ...Object.fromEntries(declared), PALETTE: "readonly" },
    },
    plugins: { page: { rules: { shared: sharing(others) } } },
    rules: {
      ...js.configs.recommended.rules,
      "no-restricted-globals": ["error", ...CONFUSING],
      "page/shared": "error",
    },
  };
});
