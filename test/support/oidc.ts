import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Provider } from 'oidc-provider';
import { createMemoryAdapter } from 'oidc-provider/lib/adapters/memory_adapter.js';
import { onTestFinished } from 'vitest';

/** Has every character that Basic authentication and form encoding treat differently. */
export const clientSecret = 'a secret: with+odd/%characters&=';

const scope = 'openid offline_access';

const clientOf = (id: string, method: string) => ({
  client_id: id,
  ...(method !== 'none' && { client_secret: clientSecret }),
  token_endpoint_auth_method: method,
  grant_types: ['authorization_code', 'refresh_token'],
  redirect_uris: ['https://app.example/callback'],
});

/**
 * A real OpenID provider on loopback, with the clients `public`, `basic` and `body`. Each refresh token works once, and
 * using one twice revokes the whole grant. `GET me` wants an access token. `files` are served beside it, by path.
 */
export async function serveOidc(files: Record<string, string> = {}) {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1', 1024), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const provider = new Provider(url, {
    adapter: createMemoryAdapter(),
    clients: [
      clientOf('public', 'none'),
      clientOf('basic', 'client_secret_basic'),
      clientOf('body', 'client_secret_post'),
    ],
    jwks: { keys: [generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })] },
    cookies: { keys: ['only for tests'] },
    features: { devInteractions: { enabled: false } },
    ttl: { AccessToken: 3600, IdToken: 3600, RefreshToken: 86_400, Grant: 86_400 },
    rotateRefreshToken: true,
    clientBasedCORS: () => true,
    findAccount: (_: unknown, sub: string) => ({ accountId: sub, claims: () => ({ sub }) }),
  });

  const counts = { refreshes: 0, refusals: 0, revocations: 0 };
  const accessTokens: { destroy(): Promise<void> }[] = [];
  provider.on('grant.success', () => counts.refreshes++);
  provider.on('grant.error', () => counts.refusals++);
  provider.on('grant.revoked', () => counts.revocations++);
  provider.on('access_token.saved', (token: any) => accessTokens.push(token));

  const handle = provider.callback();
  let onSwallowed: (() => void) | undefined;
  server.on('request', (request, response) => {
    if (onSwallowed && request.url === '/token') {
      onSwallowed();
      onSwallowed = undefined;
      return;
    }
    const file = files[request.url!];
    if (file === undefined) return handle(request, response);
    const type = request.url!.endsWith('.js') ? 'text/javascript' : 'text/html';
    response.writeHead(200, { 'content-type': `${type}; charset=utf-8` }).end(file);
  });

  return {
    url,
    tokenUrl: `${url}/token`,
    counts,
    /** The tokens that a finished authorization would give. */
    async authorize(clientId = 'public', accountId = 'user-a') {
      const grant = new provider.Grant({ accountId, clientId });
      grant.addOIDCScope(scope);
      const client = await provider.Client.find(clientId);
      const fields = { accountId, client, grantId: await grant.save(), scope, gty: 'authorization_code' };
      return {
        accessToken: (await new provider.AccessToken(fields).save()) as string,
        refreshToken: (await new provider.RefreshToken(fields).save()) as string,
      };
    },
    /** Leaves the next refresh unread and unanswered. Resolves when it has arrived. */
    swallowRefresh: () => new Promise<void>((resolve) => (onSwallowed = resolve)),
    /** Ends every access token issued so far. */
    expire: () => Promise.all(accessTokens.splice(0).map((token) => token.destroy())),
  };
}
