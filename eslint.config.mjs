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

export default scripts.map(({ path }) => {
  const others = scripts.filter((one) => one.path !== path).map((one) => one.text).join("\n");
  const declared = [...others.matchAll(DECLARED)].map((match) => [match[1], "readonly"]);
  const used = [...new Set(others.match(/\w+/g))].join("|");
  return {
    files: [path],
    languageOptions: {
      sourceType: "script",
      parserOptions: { ecmaFeatures: { impliedStrict: true } },
      globals: { ...globals.browser, ...Object.fromEntries(declared), PALETTE: "readonly" },
    },
    rules: {
      ...js.configs.recommended.rules,
      "no-unused-vars": ["error", { varsIgnorePattern: `^(${used})$` }],
    },
  };
});
