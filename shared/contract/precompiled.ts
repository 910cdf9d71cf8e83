export type Test = (value: unknown) => boolean;

/** ajv's validators for single values, by `signatureOf` their schemas. The build compiles them, and puts them here. */
export const PRECOMPILED: Readonly<Record<string, Test>> = {};
