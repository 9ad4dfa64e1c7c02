/** Calls of the control API. The daemon decides who may make them, as for any other client. */
import { refusalOf } from '../follow.js';
import { byId, setText } from './dom.js';

const PATIENCE_MS = 5000;

/** Kept only for as long as the page is open. */
let token: string | undefined;

/** Undefined if the reader declines. */
function askForToken(): Promise<string | undefined> {
  const dialog = byId<HTMLDialogElement>('token-dialog');
  const input = dialog.querySelector('input')!;
  setText(byId('token-problem'), token === undefined ? '' : 'The daemon refused that token.');
  dialog.returnValue = '';
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      resolve(dialog.returnValue === 'send' ? input.value.trim() : undefined);
      input.value = '';
    };
  });
}

function send(method: string, path: string, body?: object): Promise<Response> {
  return fetch(path, {
    method,
    headers: token === undefined ? {} : { authorization: `Bearer ${token}` },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch((cause: unknown) => {
    throw new Error('The daemon did not answer, so the change may or may not be made.', { cause });
  });
}

/** `route` is below the sector's path. Throws a sentence to show. */
export async function callSector<T>(
  method: 'GET' | 'PUT' | 'DELETE',
  sector: string,
  route: string,
  body?: object,
): Promise<T> {
  const path = `api/v1/sectors/${encodeURIComponent(sector)}${route}`;
  let response = await send(method, path, body);
  while (response.status === 401) {
    token = await askForToken();
    if (token === undefined) throw new Error("Nothing was changed: that needs the daemon's token.");
    response = await send(method, path, body);
  }
  if (response.ok) return (await response.json()) as T;
  throw new Error(`Nothing was changed: ${(await refusalOf(response)).problem}.`);
}
