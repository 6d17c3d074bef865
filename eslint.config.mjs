import { dirname, join, resolve, sep } from "node:path";
import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import tseslint from "typescript-eslint";

const businessTier = ["examples/photo-album/business", "migrations"];

/** The business tier imports packages and its own files alone, so no TO can reach it, even through another module. */
const staysInTier = {
  meta: {
    messages: {
      outside: 'The business tier imports no TO, so it may not import "{{path}}" from outside itself.',
      unchecked: "The business tier imports no TO, and this import could hide one. Import by name from a fixed path.",
    },
  },
  create(context) {
    const folders = businessTier.map((folder) => join(import.meta.dirname, folder) + sep);
    function check({ source: node }) {
      if (!node) return;
      const path = node.value;
      const loadsDecorators = node.parent.type === "ImportExpression" && /^toman($|\/)/.test(path);
      if (typeof path !== "string" || loadsDecorators) return context.report({ node, messageId: "unchecked" });
      const target = resolve(dirname(context.filename), path) + sep;
      if (/^[./]/.test(path) && !folders.some((folder) => target.startsWith(folder)))
        context.report({ node, messageId: "outside", data: { path } });
    }
    return { "ImportDeclaration, ImportExpression, TSImportType, ExportNamedDeclaration, ExportAllDeclaration": check };
  },
};

/** The folders of src/, from the lowest. Each imports only itself and those before it. */
const layers = [
  ...["support", "errors", "declaration", "language", "codegen", "mapper"],
  ...["resolve/model", "resolve/expressions", "resolve/classes", "resolve/requests", "dialects", "values"],
  ...["plan/sql", "plan/read", "plan/write", "plan", "runtime/connection", "runtime/read", "runtime/write"],
  ...["memory", "web", "manager", "nestjs", "cli"],
];

const importsDownwards = {
  meta: { messages: { upwards: "{{from}}/ may not import {{to}}/. See the order in eslint.config.mjs." } },
  create(context) {
    const layerOf = (path) =>
      layers.findIndex((layer) => (path + sep).startsWith(join(import.meta.dirname, "src", layer) + sep));
    const from = layerOf(context.filename);
    function check({ source: node }) {
      const to =
        from >= 0 && node?.value.startsWith(".") ? layerOf(resolve(dirname(context.filename), node.value)) : -1;
      if (to > from) context.report({ node, messageId: "upwards", data: { from: layers[from], to: layers[to] } });
    }
    return { "ImportDeclaration, ExportNamedDeclaration, ExportAllDeclaration": check };
  },
};

export default defineConfig(
  globalIgnores(["dist", "coverage"]),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      eqeqeq: ["error", "always", { null: "ignore" }],
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  {
    files: ["src/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { layers: { rules: { "imports-downwards": importsDownwards } } },
    rules: {
      "layers/imports-downwards": "error",
      "@typescript-eslint/no-explicit-any": "error",
      // Drivers give `unknown`, and the cast that would satisfy this rule is one that another rule forbids.
      "@typescript-eslint/no-base-to-string": "off",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  {
    files: businessTier.map((folder) => `${folder}/**`),
    plugins: { tiers: { rules: { "stays-in-tier": staysInTier } } },
    rules: {
      "tiers/stays-in-tier": "error",
      "no-restricted-imports": [
        "error",
        {
          patterns: [
            {
              regex: "^toman($|/)",
              allowImportNamePattern: "^TO(Manager|\\w*Error)$",
              message: "The business tier declares no TO.",
            },
          ],
        },
      ],
    },
  },
  {
    files: ["examples/photo-album/web/**"],
    rules: {
      "no-restricted-imports": [
        "error",
        {
          patterns: [{ regex: "/business/|^typeorm($|/)", message: "The web tier imports no entity, and no TypeORM." }],
        },
      ],
    },
  },
  {
    files: ["examples/photo-album/page/*.js"],
    languageOptions: {
      globals: Object.fromEntries(
        ["document", "fetch", "FormData", "location", "URLSearchParams", "window"].map((name) => [name, "readonly"]),
      ),
    },
  },
  {
    // Tests declare classes at run time, whose fields the compiler cannot know.
    files: ["test/**"],
    rules: { "@typescript-eslint/no-explicit-any": "off" },
  },
);
