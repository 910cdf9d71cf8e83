// What the sandbox does where Microsoft's documentation is silent. The setting `opposite` lists those to reverse.

/** Each guess, with what the sandbox does in its place. */
export const GUESSES = {
  moneyTotalsUseBase: 'The stored amounts are aggregated, whatever their currencies.',
  filtersSeeUnmaskedText: 'Filters, orders and groups see the masked text.',
  activityTypeNeedsCode: 'A FetchXML condition on activitytypecode takes the name too.',
  activityTypeGroupsByCode: 'A FetchXML group on activitytypecode gives the name.',
  tableNamesInFetchXml: 'Every table-name column behaves as activitytypecode does.',
} as const;

export type Guess = keyof typeof GUESSES;
