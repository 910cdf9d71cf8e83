/** For `import()` on a call's path, where asking Node again each time is slow. */
export function once<T>(load: () => T): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= load());
}
