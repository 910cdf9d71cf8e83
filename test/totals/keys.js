// The ways in which a table's keys can lie. Each makes the key of row `n`.
import { createHash } from 'node:crypto';

const hex = (number, digits) => number.toString(16).padStart(digits, '0');
/** As a server makes them: a rising number with its low byte first, then what names the server. */
const sequential = (n, server) => `${hex(n % 256, 2)}${hex(n >> 8, 2)}0000-417c-f011-9f2e-000d3a${hex(server, 6)}`;

export const KEYS = {
  sequential: (n) => sequential(n, 1),
  // Most rows are in one cluster, which has near neighbours and far ones.
  clustered: (n) => sequential(n, [7, 7, 0, 7, 8, 7, 0xffffff][n % 7]),
  random: (n) =>
    createHash('md5')
      .update(String(n))
      .digest('hex')
      .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
};
