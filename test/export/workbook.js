// Reads a workbook by the rules of its format, with no code of the app's.
import { strFromU8, unzipSync } from 'fflate';
import { SaxesParser } from 'saxes';

function parse(bytes) {
  const stack = [{ children: [] }];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const element = { ...attributes, tag: name, children: [], text: '' };
    stack.at(-1).children.push(element);
    stack.push(element);
  });
  parser.on('text', (text) => (stack.at(-1).text += text));
  parser.on('closetag', () => stack.pop());
  parser.write(strFromU8(bytes)).close();
  return stack[0];
}

const all = ({ children }, tag) => children.flatMap((child) => (child.tag === tag ? [child] : all(child, tag)));

/** Each sheet's name, frozen rows and cells. A date is `{day}` or `{time}`, as the cell shows it. A cell with a format of its own is `{format, value}`. */
export function readWorkbook(content) {
  const parts = Object.fromEntries(
    Object.entries(unzipSync(new Uint8Array(content))).map(([path, bytes]) => [path, parse(bytes)]),
  );
  const formats = all(all(parts['xl/styles.xml'], 'cellXfs')[0], 'xf').map(({ numFmtId }) => numFmtId);
  const codes = new Map(
    all(parts['xl/styles.xml'], 'numFmt').map(({ numFmtId, formatCode }) => [numFmtId, formatCode]),
  );
  const valueOf = (cell) => {
    const [{ text } = {}] = all(cell, cell.t === 'inlineStr' ? 't' : 'v');
    if (text === undefined) return null;
    if (cell.t === 'inlineStr')
      return text.replace(/_x([\dA-F]{4})_/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
    if (cell.t === 'b') return text === '1';
    const shown = () => new Date(Date.UTC(1899, 11, 30) + Math.round(text * 86_400) * 1000).toISOString();
    const format = codes.get(formats[cell.s]);
    if (format) return { format, value: format.startsWith('yyyy') ? shown().slice(0, 19) : Number(text) };
    if (formats[cell.s] === '14') return { day: shown().slice(0, 10) };
    return formats[cell.s] === '22' ? { time: shown().slice(0, 19) } : Number(text);
  };
  return all(parts['xl/workbook.xml'], 'sheet').map(({ name, 'r:id': id }) => {
    const { Target } = all(parts['xl/_rels/workbook.xml.rels'], 'Relationship').find(({ Id }) => Id === id);
    const sheet = parts[`xl/${Target}`];
    const [{ state, ySplit }] = all(sheet, 'pane');
    return {
      name,
      frozen: state === 'frozen' && Number(ySplit),
      widths: all(sheet, 'col').map(({ width }) => Number(width)),
      heights: all(sheet, 'row').map(({ ht }) => ht && Number(ht)),
      filter: all(sheet, 'autoFilter')[0]?.ref,
      rows: all(sheet, 'row').map(({ children }) => children.map(valueOf)),
    };
  });
}
