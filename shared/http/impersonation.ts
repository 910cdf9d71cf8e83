import { AppError } from '../errors.js';
import type { Settings } from '../settings.js';

/** In Dataverse's SDK this means "do not impersonate", so sent on, it might run with the app's own rights. */
const EMPTY_GUID = '00000000-0000-0000-0000-000000000000';

/** Refuses a `callerId` that the app may not use, or that Dataverse could pass over. */
export function checkCallerId(callerId: string, settings: Settings): void {
  if (!settings.allowImpersonation) {
    throw new AppError('impersonation_disabled', 'This app does not act as other users.', {
      hint: 'Leave callerId out, or set DATAVERSE_ALLOW_IMPERSONATION to true.',
    });
  }
  if (settings.signIn.kind === 'adfs') {
    // Such a server would pass over the header, and answer with the service account's rights.
    throw new AppError('not_supported', 'callerId is not supported on an on-premises server, which has no Entra ids.', {
      hint: 'Leave callerId out.',
    });
  }
  if (callerId === EMPTY_GUID) {
    throw new AppError('invalid_input', "The input 'callerId' is the empty GUID, which names no user.", {
      hint: "Give the user's Entra object id.",
    });
  }
}
