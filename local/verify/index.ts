export { reportOnQueries } from './published.js';
export { verify } from './verify.js';
