export const STEP_QUEUE = 'dataverse-exports';
/** Where the host puts a message that has failed too often. */
export const POISON_QUEUE = `${STEP_QUEUE}-poison`;
