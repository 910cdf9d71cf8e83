import { Readable } from 'node:stream';
import { ZipFile } from 'yazl';

/** A sheet ends with the row that reaches either. */
interface SheetLimits {
  readonly rows: number;
  readonly bytes: number;
}

const SHEET_LIMITS: SheetLimits = {
  // Excel's limit, less the header.
  rows: 1_048_575,
  // From 4 GiB a sheet needs a zip header that Excel is reported to refuse. Half of that leaves room for any last row.
  bytes: 2 * 1024 ** 3,
};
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
  '<xf applyAlignment="1"><alignment wrapText="1"/></xf></cellXfs>' +
  '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>';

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

/** Gives a function that takes whole lines off a stream until it reaches a limit, and returns how many it took. */
function lineTaker(source: AsyncIterable<Buffer>): (limits: SheetLimits) => AsyncGenerator<Buffer, number> {
  const chunks = source[Symbol.asyncIterator]();
  let chunk: Buffer = Buffer.alloc(0);
  return async function* (limits) {
    let [lines, bytes, isFull] = [0, 0, limits.rows === 0];
    while (!isFull) {
      if (chunk.length === 0) {
        const next = await chunks.next();
        if (next.done) throw new Error('The draft has fewer rows than it should.');
        chunk = next.value;
      }
      let end = 0;
      while (!isFull && end < chunk.length) {
        end = chunk.indexOf(LINE_END, end) + 1 || chunk.length;
        if (chunk[end - 1] === LINE_END) isFull = ++lines === limits.rows || bytes + end >= limits.bytes;
      }
      bytes += end;
      yield chunk.subarray(0, end);
      chunk = chunk.subarray(end);
    }
    return lines;
  };
}

/** `draft` is the header's line, and then one for each row. Only a chunk of it is held at a time. */
export function packWorkbook(
  draft: AsyncIterable<Buffer>,
  name: string,
  rows: number,
  limits = SHEET_LIMITS,
): Readable {
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const fail = (error: Error): void => void output.destroy(error);
  const take = lineTaker(draft);
  const header: Buffer[] = [];
  const sheets: string[] = [];

  async function* sheetXml(rowsLeft: number): AsyncGenerator<Buffer> {
    if (header.length === 0) for await (const bytes of take({ ...limits, rows: 1 })) header.push(bytes);
    yield Buffer.concat([Buffer.from(SHEET_START), ...header]);
    const taken = yield* take({ ...limits, rows: Math.min(limits.rows, rowsLeft) });
    yield Buffer.from(SHEET_END);
    if (taken < rowsLeft) addSheet(rowsLeft - taken);
    else addFrame();
  }

  function addSheet(rowsLeft: number): void {
    const path = `worksheets/sheet${sheets.length + 1}.xml`;
    sheets.push(path);
    zip.addReadStreamLazy(`xl/${path}`, (give) =>
      give(null, Readable.from(sheetXml(rowsLeft), { objectMode: false }).on('error', fail)),
    );
  }

  /** It comes last, since only then is the number of sheets known. */
  function addFrame(): void {
    for (const [path, xml] of Object.entries(frame(name, sheets))) zip.addBuffer(Buffer.from(DECLARATION + xml), path);
    zip.end();
  }

  zip.on('error', fail);
  addSheet(rows);
  return output;
}
