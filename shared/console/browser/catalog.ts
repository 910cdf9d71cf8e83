import type { Catalog } from '../catalog-types.js';

export const CATALOG = JSON.parse(document.getElementById('catalog')?.textContent ?? '') as Catalog;

export const titleOf = (input: string): string => CATALOG.fields[input]?.title ?? input;
