export default {
  // The page may then lie in any folder of a site.
  base: "./",
  build: { target: "es2023", assetsInlineLimit: 0, modulePreload: false },
  worker: { format: "es" },
  preview: { host: "127.0.0.1", port: 8073 },
};
