import { isAskingForToken, keepToken, token } from './session';
import { notify } from './shell/notices';

const UNAUTHORIZED = 401;

/** What the gateway answered in place of a result. Status 0 means that it did not answer. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    cause: string,
  ) {
    super(cause);
  }

  get mayPass(): boolean {
    return this.status === 0 || this.status >= 500;
  }
}

export async function request<Reply>(url: string, init: RequestInit = {}): Promise<Reply> {
  const response = await fetch(url, init).catch(() => undefined);
  const body: unknown = await response?.json().catch(() => undefined);
  if (!response || body === undefined) throw new Refusal(0, 'The twin does not answer.');
  if (!response.ok) throw new Refusal(response.status, (body as { error: string }).error);
  return body as Reply;
}

export function postWith<Reply>(bearer: string, url: string, body: object = {}): Promise<Reply> {
  const headers = { authorization: `Bearer ${bearer}`, 'content-type': 'application/json' };
  return request(url, { method: 'POST', headers, body: JSON.stringify(body) });
}

/** Changes something as the signed-in user, and asks for the token if there is none that works. */
export async function post<Reply>(url: string, body: object): Promise<Reply> {
  try {
    if (token.value === undefined) throw new Refusal(UNAUTHORIZED, 'Sign in first.');
    return await postWith(token.value, url, body);
  } catch (error) {
    if ((error as Refusal).status === UNAUTHORIZED) {
      keepToken(undefined);
      isAskingForToken.value = true;
    }
    throw error;
  }
}

/** `post` for a button: a refusal is shown to the user. Resolves with whether it was done. */
export function attempt(url: string, body: object): Promise<boolean> {
  return post(url, body).then(
    () => true,
    ({ status, message }: Refusal) => {
      if (status !== UNAUTHORIZED) notify(message);
      return false;
    },
  );
}

export function command(device: string, action: object): Promise<boolean> {
  return attempt(`/api/commands/${device}`, { by: 'console', ...action });
}

/** The page is loaded again, since off loopback it may no longer be read. */
export async function signOut(): Promise<void> {
  const headers = { authorization: `Bearer ${token.value}` };
  keepToken(undefined);
  if ((await fetch('/api/session', { method: 'DELETE', headers }).catch(() => undefined))?.ok)
    location.reload();
}

/** A stored token may be that of an earlier twin on this port. */
export function checkToken(): void {
  const checked = token.value;
  if (checked === undefined) return;
  postWith(checked, '/api/session').catch(({ status }: Refusal) => {
    if (status === UNAUTHORIZED && token.value === checked) keepToken(undefined);
  });
}
