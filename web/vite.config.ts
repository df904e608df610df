import { defineConfig } from 'vitest/config';

// "npm run dev" serves the sources, and passes everything else to a running gateway.
const gateway = process.env.RICSTACK_GATEWAY ?? 'http://127.0.0.1:9090';

export default defineConfig({
  base: '/console/',
  build: {
    outDir: '../services/gateway/internal/console/dist/app',
    emptyOutDir: true,
    assetsInlineLimit: 0, // the content security policy allows no data: URL
    license: { fileName: 'licenses.txt' },
    reportCompressedSize: false,
    rolldownOptions: {
      // @rjsf/core exports a helper for tests that imports this validator. Nothing here uses either.
      external: ['@rjsf/validator-ajv8'],
      treeshake: { moduleSideEffects: 'no-external' },
      checks: { moduleLevelDirective: false, bundlerTimings: false }, // "use client" means nothing without a server that renders
    },
  },
  server: { proxy: { '^/(api/|gateway/|swagger/|console/(config|diagram).json)': { target: gateway } } },
  test: { include: ['src/**/*.test.ts'], isolate: false },
});
