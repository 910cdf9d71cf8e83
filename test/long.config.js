// The suites that start many processes or move many rows. With them, npm test would take too long to run often.
import config from '../jest.config.js';

export default {
  ...config,
  rootDir: '..',
  testMatch: ['**/*.long.test.js'],
  testPathIgnorePatterns: ['/node_modules/'],
};
