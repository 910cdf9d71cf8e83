export default {
  roots: ['<rootDir>/test', '<rootDir>/functions', '<rootDir>/shared', '<rootDir>/local'],
  testMatch: ['**/test/**/*.test.js'],
  testPathIgnorePatterns: [
    '/node_modules/',
    '<rootDir>/test/bench/',
    '<rootDir>/test/browser/',
    '\\.long\\.test\\.js$',
  ],
  globalSetup: '<rootDir>/test/support/worker-sandboxes.js',
  extensionsToTreatAsEsm: ['.ts', '.peggy', '.html'],
  transform: { '\\.(ts|peggy|html)$': '<rootDir>/local/build/jest-transform.mjs' },
  // Source files import each other as .js, the name that TypeScript would emit.
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  // Most suites keep two servers busy, so more workers only compete with those.
  maxWorkers: 2,
  testTimeout: 30_000,
};
