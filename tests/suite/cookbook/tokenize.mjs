// Usage: node tokenize.mjs PACKAGES EDITORS FILE...
// Colours each file as VS Code would with the extension in EDITORS, by the npm packages in
// PACKAGES. Prints a line of JSON for each file: its tokens, as pairs of text and scopes.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, join } from "node:path";

const [packages, editors, ...files] = process.argv.slice(2);
const require = createRequire(join(packages, "index.js"));
const textmate = require("vscode-textmate");
const oniguruma = require("vscode-oniguruma");
await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));

const { languages, grammars } = JSON.parse(readFileSync(join(editors, "package.json"), "utf8")).contributes;
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) => {
    const path = join(editors, grammars.find((grammar) => grammar.scopeName === scope).path);
    return textmate.parseRawGrammar(readFileSync(path, "utf8"), path);
  },
});

for (const file of files) {
  const { id } = languages.find((language) => language.extensions.includes(extname(file)));
  const grammar = await registry.loadGrammar(grammars.find((entry) => entry.language === id).scopeName);
  let state = textmate.INITIAL;
  const pairs = readFileSync(file, "utf8").split(/\r?\n/).flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes]);
  });
  process.stdout.write(JSON.stringify(pairs) + "\n");
}
