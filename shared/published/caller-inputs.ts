// All that the caller of a published query may send. Everything else is the file's to say.

export const CALLER_INPUTS = [
  'params',
  'pageSize',
  'top',
  'count',
  'format',
  'delimiter',
  'cursor',
  'since',
  'poll',
] as const;
export const EXPORT_CALLER_INPUTS = ['params', 'top', 'pageSize', 'format', 'delimiter', 'job'] as const;
