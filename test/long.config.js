// The suites that start many processes or move many rows. With them, npm test would take too long to run often.
import config from '../jest.config.js';

export default {
  ...config,
  rootDir: '..',
  // The property tests run here again, on other dice than those of npm test.
  testMatch: ['**/*.long.test.js', '**/*property.test.js'],
  testPathIgnorePatterns: ['/node_modules/'],
  globalSetup: '<rootDir>/test/support/new-seed.js',
};
