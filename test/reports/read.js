// Reads the three formats of a report back as cells, with no code of the app's.
import { SaxesParser } from 'saxes';
import { readWorkbook } from '../export/workbook.js';

export function readCsv(text) {
  const lines = [[]];
  for (const [, quoted, bare, end] of text.slice(1).matchAll(/(?:"((?:[^"]|"")*)"|([^,\r\n]*))(,|\r\n)/gy)) {
    lines.at(-1).push(bare ?? quoted.replaceAll('""', '"'));
    if (end !== ',') lines.push([]);
  }
  return lines.slice(0, -1);
}

/** It fails on any markup but that of one table. */
export function readHtml(text) {
  const lines = [];
  let isInCell = false;
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    expect(['table', 'tr', 'th', 'td']).toContain(name);
    for (const attribute of Object.keys(attributes))
      expect(attribute).toMatch(/^(style|v?align|scope|colspan|cell(padding|spacing))$/);
    if (name === 'tr') lines.push([]);
    if ((isInCell = name === 'th' || name === 'td')) lines.at(-1).push('');
  });
  parser.on('closetag', () => (isInCell = false));
  parser.on('text', (text) => isInCell && lines.at(-1).push(lines.at(-1).pop() + text));
  parser.write(text.replaceAll('<br>', '\n')).close();
  return lines;
}

/** A reply as a file. */
export async function download({ api }, endpoint, input) {
  const response = await fetch(`${api}/${endpoint}`, { method: 'POST', body: JSON.stringify(input) });
  const content = Buffer.from(await response.arrayBuffer());
  if (response.status !== 200) throw new Error(`The app answered ${response.status}: ${content}`);
  return { content, text: content.toString(), headers: response.headers };
}

const READERS = {
  csv: ({ text }) => readCsv(text),
  html: ({ text }) => readHtml(text),
  xlsx: ({ content }) => readWorkbook(content)[0].rows,
};

export const cellsIn = (file, format) => READERS[format](file);

/** Gives the cells of a query's report, headings first. */
export const reportsOf =
  (servers) =>
  async (endpoint, input, format = 'csv') =>
    cellsIn(await download(servers.app, endpoint, { report: true, ...input, format }), format);
