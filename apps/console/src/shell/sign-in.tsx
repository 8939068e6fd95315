import type { VNode } from 'preact';
import { postWith, type Refusal, signOut } from '../api';
import { isAskingForToken, keepToken, token } from '../session';
import { FormDialog } from '../ui/dialog';

export function SignIn(): VNode {
  const isSignedIn = token.use() !== undefined;
  return (
    <>
      {isSignedIn ? (
        <button class="quiet" onClick={() => void signOut()}>
          Sign out
        </button>
      ) : (
        <button title="Commands need the token" onClick={() => (isAskingForToken.value = true)}>
          Sign in
        </button>
      )}
      {isAskingForToken.use() && (
        <FormDialog
          title="Sign in"
          action="Sign in"
          onSubmit={signIn}
          onClose={() => (isAskingForToken.value = false)}
        >
          <p>
            Commands need the token. Open the link that <code>plctwin up</code> printed, or paste it here.
          </p>
          <label class="field">
            Link or token
            <input name="token" type="password" autocomplete="off" required />
          </label>
        </FormDialog>
      )}
    </>
  );
}

async function signIn(form: FormData): Promise<void> {
  const given = String(form.get('token'))
    .trim()
    .replace(/^.*#token=/, '');
  await postWith(given, '/api/session').catch((refusal: Refusal) => {
    throw refusal.mayPass ? refusal : new Error('That is not the token of this twin.');
  });
  keepToken(given);
}
