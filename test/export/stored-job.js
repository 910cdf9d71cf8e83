// Jobs outlast a deployment, so this has to go on in every release. Add others, and never change it.
export const VERSION_1 = {
  version: 1,
  owner: 'export',
  environment: 'http://127.0.0.1:40257',
  run: {
    kind: 'odata',
    input: {
      table: 'contact',
      select: 'lastname',
      orderBy: 'createdon',
      pageSize: 1,
    },
    clock: {
      now: 1798089936484,
    },
  },
  shape: '7SAOg_8N0x6U',
  table: 'contact',
  format: 'jsonl',
  wantedParts: 1,
  createdAt: 1798089936744,
  movedAt: 1798089938222,
  dueAt: 1798092278222,
  parts: [
    {
      place: {
        position: {
          skipToken:
            '<cookie pagenumber="9" pagingcookie="%3ccookie%20page%3d%228%22%3e%3ccreatedon%20last%3d%222020-01-01T00%3a07%3a00Z%22%20first%3d%222020-01-01T00%3a07%3a00Z%22%20%2f%3e%3ccontactid%20last%3d%22%7bEEC15201-417C-F011-9F2E-000D3A5B0C5A%7d%22%20first%3d%22%7bEEC15201-417C-F011-9F2E-000D3A5B0C5A%7d%22%20%2f%3e%3c%2fcookie%3e" istracking="False" />',
          pageSize: 1,
        },
        delivered: 8,
      },
      blocks: ['wUnQ0WTaO0HWbfft'],
      rows: 8,
      isDone: false,
      turn: '136271c1-f913-49a0-ba90-68649b008d4a',
    },
  ],
};

const cell = (text, style = '') => `<c t="inlineStr"${style}><is><t xml:space="preserve">${text}</t></is></c>`;

/** The block of that job, had it been for a workbook. */
export const VERSION_1_DRAFT = [
  cell('contactid', ' s="1"') + cell('lastname', ' s="1"'),
  ...Array.from({ length: 8 }, (_, n) => cell(`00000000-0000-0000-0000-00000000000${n}`) + cell(`n${n}`)),
]
  .map((cells) => `<row>${cells}</row>\n`)
  .join('');

/** A total that had not begun. Its rows have since gained the label of the fiscal year. */
export const VERSION_1_TOTAL = {
  ...VERSION_1,
  run: { kind: 'aggregate', input: { table: 'contact', measures: 'count', groupBy: 'fiscalyear(createdon)' } },
  shape: 'hk6Sj_ZJnsbg',
  isReadWhole: true,
  parts: undefined,
};
