import { Readable } from 'node:stream';
import { ZipFile } from 'yazl';

/** Excel's limit, less the header. */
const SHEET_ROWS = 1_048_575;
const MAX_SHEET_NAME_LENGTH = 27;
const LINE_END = 0x0a;

const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;
const SHEET_START =
  `${DECLARATION}<worksheet ${MAIN}><sheetViews><sheetView workbookViewId="0">` +
  '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>' +
  // The first column is nearly always the key.
  '<sheetFormatPr defaultColWidth="22" defaultRowHeight="15"/><cols><col min="1" max="1" width="38" customWidth="1"/></cols><sheetData>';
const SHEET_END = '</sheetData></worksheet>';

const font = (weight: string): string => `<font>${weight}<sz val="11"/><name val="Calibri"/></font>`;
/** Its cell formats are in the order of STYLES. 14 and 22 are a date and a time as the reader's region writes them. */
const STYLE_SHEET =
  `<styleSheet ${MAIN}><fonts count="2">${font('')}${font('<b/>')}</fonts>` +
  '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>' +
  '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>' +
  '<cellXfs count="5"><xf/><xf fontId="1" applyFont="1"/>' +
  '<xf numFmtId="14" applyNumberFormat="1"/><xf numFmtId="22" applyNumberFormat="1"/>' +
  '<xf applyAlignment="1"><alignment wrapText="1"/></xf></cellXfs></styleSheet>';

function relationships(targets: readonly (readonly [type: string, path: string])[]): string {
  const items = targets.map(
    ([type, path], index) => `<Relationship Id="r${index + 1}" Type="${RELATIONSHIPS}/${type}" Target="${path}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${items.join('')}</Relationships>`;
}

/** The parts of a workbook other than its sheets, by path. `name` is a plain word. */
function frame(name: string, sheets: readonly string[]): Record<string, string> {
  const parts = [...sheets.map((path) => ['worksheet', path] as const), ['styles', 'styles.xml'] as const];
  const types = [...parts, ['sheet.main', 'workbook.xml']].map(
    ([type, path]) =>
      `<Override PartName="/xl/${path}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`,
  );
  const tabs = sheets.map((_, index) => {
    const title = name.slice(0, MAX_SHEET_NAME_LENGTH) + (index === 0 ? '' : ` ${index + 1}`);
    return `<sheet name="${title}" sheetId="${index + 1}" r:id="r${index + 1}"/>`;
  });
  return {
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>${types.join('')}</Types>`,
    '_rels/.rels': relationships([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}"><bookViews><workbookView/></bookViews><sheets>${tabs.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relationships(parts),
    'xl/styles.xml': STYLE_SHEET,
  };
}

/** Gives a function that takes the next so many lines off a stream. */
function lineTaker(source: AsyncIterable<Buffer>): (lines: number) => AsyncGenerator<Buffer> {
  const chunks = source[Symbol.asyncIterator]();
  let chunk: Buffer = Buffer.alloc(0);
  return async function* (lines) {
    for (let left = lines; left > 0;) {
      if (chunk.length === 0) {
        const next = await chunks.next();
        if (next.done) throw new Error('The draft has fewer rows than its job.');
        chunk = next.value;
      }
      let end = 0;
      while (left > 0 && end < chunk.length) {
        end = chunk.indexOf(LINE_END, end) + 1 || chunk.length;
        if (chunk[end - 1] === LINE_END) left--;
      }
      yield chunk.subarray(0, end);
      chunk = chunk.subarray(end);
    }
  };
}

/** `draft` is the header's line, and then one for each row. Only a chunk of it is held at a time. */
export function packWorkbook(
  draft: AsyncIterable<Buffer>,
  name: string,
  rows: number,
  sheetRows = SHEET_ROWS,
): Readable {
  const take = lineTaker(draft);
  const header: Buffer[] = [];
  async function* sheet(index: number): AsyncGenerator<Buffer> {
    if (index === 0) for await (const bytes of take(1)) header.push(bytes);
    yield Buffer.concat([Buffer.from(SHEET_START), ...header]);
    yield* take(Math.min(sheetRows, rows - index * sheetRows));
    yield Buffer.from(SHEET_END);
  }

  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const fail = (error: Error): void => void output.destroy(error);
  const sheets = Array.from(
    { length: Math.ceil(rows / sheetRows) || 1 },
    (_, index) => `worksheets/sheet${index + 1}.xml`,
  );
  for (const [path, xml] of Object.entries(frame(name, sheets))) zip.addBuffer(Buffer.from(DECLARATION + xml), path);
  sheets.forEach((path, index) =>
    zip.addReadStreamLazy(`xl/${path}`, (give) =>
      give(null, Readable.from(sheet(index), { objectMode: false }).on('error', fail)),
    ),
  );
  zip.on('error', fail).end();
  return output;
}
