import js from "@eslint/js";
import globals from "globals";

export default [
  // The replay page's scripts are joined into one, and share their names that way.
  { ignores: [".venv", "site", "isaldbg/export"] },
  js.configs.recommended,
  { files: ["isaldbg/web/page/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["isaldbg/web/build/*.js", "tests/**/*.js"], languageOptions: { globals: globals.node } },
];
