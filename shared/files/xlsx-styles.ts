// A cell names its style by a place in the workbook's list. A report's number formats depend on its rows, which an export
// writes on several instances. So a draft spells each format out in the cell, and packing gives it its place.

/** The places of the styles that every workbook has. Drafts in storage hold these numbers. */
export const STYLES = { heading: 1, day: 2, time: 3, lines: 4, headingOfNumbers: 5 } as const;

/** 14 and 22 are a date and a time as the reader's region writes them. */
const FIXED_STYLES = [
  '<xf/>',
  '<xf fontId="1" applyFont="1"/>',
  '<xf numFmtId="14" applyNumberFormat="1"/>',
  '<xf numFmtId="22" applyNumberFormat="1"/>',
  '<xf applyAlignment="1"><alignment wrapText="1"/></xf>',
  // The indent leaves room for the filter's button.
  '<xf fontId="1" applyFont="1" applyAlignment="1"><alignment horizontal="right" indent="2"/></xf>',
];
const FIRST_OWN_FORMAT_ID = 164;
/** Excel takes at least 200. Cells with a further format show as plain numbers. */
const MAX_FORMATS = 200;
const LINE_END = 0x0a;

export const asAttribute = (text: string): string => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** The attribute by which a cell of a draft asks for a number format. */
export const formatMark = (numberFormat?: string): string =>
  numberFormat ? ` format="${asAttribute(numberFormat)}"` : '';

const font = (weight: string): string => `<font>${weight}<sz val="11"/><name val="Calibri"/></font>`;

export class Styles {
  private readonly formats: string[] = [];

  /** The draft, with each format's place instead of its mark. */
  async *applyTo(draft: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let rest: Buffer = Buffer.alloc(0);
    for await (const chunk of draft) {
      const bytes = Buffer.concat([rest, chunk]);
      const end = bytes.lastIndexOf(LINE_END) + 1;
      rest = bytes.subarray(end);
      const lines = bytes.toString('utf8', 0, end);
      yield Buffer.from(lines.replace(/<c format="([^"]*)">/g, (_, format: string) => this.cellStart(format)));
    }
  }

  /** What goes inside `<styleSheet>`. */
  get xml(): string {
    const ids = this.formats.map((_, index) => FIRST_OWN_FORMAT_ID + index);
    const formats = this.formats.map((code, index) => `<numFmt numFmtId="${ids[index]}" formatCode="${code}"/>`);
    const styles = [...FIXED_STYLES, ...ids.map((id) => `<xf numFmtId="${id}" applyNumberFormat="1"/>`)];
    return (
      (formats.length === 0 ? '' : `<numFmts count="${formats.length}">${formats.join('')}</numFmts>`) +
      `<fonts count="2">${font('')}${font('<b/>')}</fonts>` +
      '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>' +
      '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>' +
      `<cellXfs count="${styles.length}">${styles.join('')}</cellXfs>` +
      '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    );
  }

  private cellStart(format: string): string {
    if (!this.formats.includes(format) && this.formats.length < MAX_FORMATS) this.formats.push(format);
    const index = this.formats.indexOf(format);
    return index === -1 ? '<c>' : `<c s="${FIXED_STYLES.length + index}">`;
  }
}
