import type { Response } from 'express';
import { sendPage } from './page';

const STYLE = `
  body { display: grid; place-content: center; min-height: 90vh; font: 15px/1.5 system-ui, sans-serif }
  form { display: grid; gap: 10px; width: 340px }
  h1, p { margin: 0 }
  input, button { font: inherit; padding: 7px 10px }
  [role=alert] { min-height: 1.5em; color: light-dark(#b3261e, #ff8d85) }`;

/** It keeps the token where the console looks for it (apps/console/src/session.ts). */
const script = (sessionPath: string): string => `
  async function signIn(token) {
    const headers = { authorization: 'Bearer ' + token.trim() };
    const reply = await fetch('${sessionPath}', { method: 'POST', headers }).catch(() => undefined);
    if (!reply?.ok) return reply?.status === 401 ? 'That is not the token of this twin.' : 'The twin does not answer.';
    localStorage.setItem('token', token.trim());
    if (!(await fetch(location.pathname, { method: 'HEAD' })).ok) return 'Allow cookies for this site, and try again.';
    history.replaceState(null, '', location.pathname + location.search);
    location.reload();
    return '';
  }
  const report = (trouble) => (document.querySelector('[role=alert]').textContent = trouble);
  document.forms[0].onsubmit = (event) => {
    event.preventDefault();
    signIn(event.target.token.value).then(report);
  };
  const known = new URLSearchParams(location.hash.slice(1)).get('token') ?? localStorage.getItem('token');
  if (known) signIn(known).then(report);`;

/** The body of a 401 to a browser. It stands alone, since the console's own files need the token too. */
export function sendSignInPage(response: Response, sessionPath: string): void {
  sendPage(
    response.status(401),
    (nonce) => `<title>Sign in · plctwin</title>
<style nonce="${nonce}">${STYLE}</style>
<form>
  <h1>plctwin</h1>
  <p>Open the link that <code>plctwin up</code> printed, or paste the token.</p>
  <label for="token">Token</label>
  <input id="token" name="token" type="password" autocomplete="off" required autofocus>
  <button>Sign in</button>
  <p role="alert"></p>
</form>
<script nonce="${nonce}">${script(sessionPath)}</script>`,
  );
}
