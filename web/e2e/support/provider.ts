// A small OpenID provider for one public client. It holds the client to PKCE, and to using each grant once.

import { createHash, generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { serve } from './stack';

export const audience = 'ricstack';
const client = 'ricstack-console';
const roles: Record<string, string[]> = { olga: ['write'], victor: ['read'] };

export async function startProvider() {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const codes = new Map<string, URLSearchParams>();
  const refreshTokens = new Map<string, string>();
  /** What a test may read and change. */
  const state = { lifetime: 300, renewals: 0 };

  function jwt(user: string, claims: object) {
    const now = Math.floor(Date.now() / 1000);
    const parts = [
      { alg: 'RS256', kid: 'k' },
      { iss: server.url, sub: `id-${user}`, preferred_username: user, iat: now, exp: now + 300, ...claims },
    ];
    const signed = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
    return `${signed}.${sign('sha256', Buffer.from(signed), privateKey).toString('base64url')}`;
  }

  function redeem(form: URLSearchParams): string | undefined {
    if (form.get('grant_type') === 'refresh_token') {
      const token = form.get('refresh_token') ?? '';
      const user = refreshTokens.get(token);
      if (refreshTokens.delete(token)) state.renewals++;
      return user;
    }
    const asked = codes.get(form.get('code') ?? '');
    codes.delete(form.get('code') ?? '');
    const challenge = createHash('sha256')
      .update(form.get('code_verifier') ?? '')
      .digest('base64url');
    const good =
      asked?.get('code_challenge') === challenge &&
      asked.get('client_id') === client &&
      asked.get('redirect_uri') === form.get('redirect_uri');
    return good ? (asked.get('user') ?? undefined) : undefined;
  }

  async function answer(request: IncomingMessage): Promise<[status: number, body: object | string, headers?: object]> {
    const { pathname, searchParams: query } = new URL(request.url ?? '', server.url);
    switch (pathname) {
      case '/.well-known/openid-configuration':
        return [
          200,
          {
            issuer: server.url,
            authorization_endpoint: `${server.url}/authorize`,
            token_endpoint: `${server.url}/token`,
            jwks_uri: `${server.url}/keys`,
          },
        ];
      case '/keys':
        return [200, { keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'k', alg: 'RS256' }] }];
      case '/authorize':
        return [
          200,
          [...Object.keys(roles), 'nobody']
            .map((user) => `<p><a href="/chosen?${query.toString()}&user=${user}">${user}</a>`)
            .join(''),
        ];
      case '/chosen': {
        const code = randomUUID();
        codes.set(code, query);
        const outcome =
          query.get('user') === 'nobody' ? 'error=access_denied&error_description=Not+on+the+list' : `code=${code}`;
        return [
          302,
          '',
          { Location: `${query.get('redirect_uri') ?? ''}?${outcome}&state=${query.get('state') ?? ''}` },
        ];
      }
      case '/token': {
        const user = redeem(new URLSearchParams(await text(request)));
        if (user === undefined) return [400, { error: 'invalid_grant' }];
        const refresh_token = randomUUID();
        refreshTokens.set(refresh_token, user);
        const tokens = {
          access_token: jwt(user, { aud: audience, roles: roles[user] }),
          id_token: jwt(user, { aud: client }),
        };
        return [200, { ...tokens, refresh_token, token_type: 'Bearer', expires_in: state.lifetime }];
      }
    }
    return [204, ''];
  }

  const server = await serve((request, response) => {
    void answer(request).then(([status, body, headers]) => {
      const isPage = typeof body === 'string';
      response.writeHead(status, {
        'Content-Type': isPage ? 'text/html' : 'application/json',
        'Access-Control-Allow-Origin': '*',
        ...headers,
      });
      response.end(isPage ? body : JSON.stringify(body));
    });
  });
  return { ...server, state };
}
