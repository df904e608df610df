package sdl

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"strconv"
	"strings"
	"sync"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
	"github.com/redis/go-redis/v9/maintnotifications"
)

// QuietRedis turns off go-redis's own log, which is process-wide and goes to standard error as plain
// text. The failures that it mentions are also returned as errors.
var QuietRedis = sync.OnceFunc(logging.Disable)

type redisStore struct {
	client *redis.Client
}

func openRedis(s Settings) (backend, error) {
	port := cmp.Or(s.Port, "6379")
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return nil, fmt.Errorf("DBAAS_SERVICE_PORT=%q: want a port number", port)
	}
	return redisStore{redis.NewClient(&redis.Options{
		Addr:                  net.JoinHostPort(s.Host, port),
		ContextTimeoutEnabled: true,
		DialerRetries:         1, // commands are retried too; both together would hide an outage for seconds
		// Only the commands that every Redis and Valkey has.
		Protocol:                 2,
		DisableIdentity:          true,
		MaintNotificationsConfig: &maintnotifications.Config{Mode: maintnotifications.ModeDisabled},
	})}, nil
}

func redisKey(ns, key string) string { return "{" + ns + "}," + key }

func redisError(err error) error {
	switch {
	case err == nil:
		return nil
	case redis.HasErrorPrefix(err, "WRONGTYPE"):
		return ErrNotAGroup
	}
	return fmt.Errorf("%w: %w", ErrUnavailable, err)
}

func (r redisStore) get(ctx context.Context, ns string, keys []string) (map[string][]byte, error) {
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i] = redisKey(ns, key)
	}
	answers, err := r.client.MGet(ctx, names...).Result()
	if err != nil {
		return nil, redisError(err)
	}
	values := make(map[string][]byte, len(keys))
	for i, answer := range answers {
		if value, ok := answer.(string); ok {
			values[keys[i]] = []byte(value)
		}
	}
	return values, nil
}

var globEscapes = strings.NewReplacer(`\`, `\\`, `*`, `\*`, `?`, `\?`, `[`, `\[`, `]`, `\]`)

func (r redisStore) keys(ctx context.Context, ns, prefix string) ([]string, error) {
	var keys []string
	scan := r.client.Scan(ctx, 0, globEscapes.Replace(redisKey(ns, prefix))+"*", 1000).Iterator()
	for name := range scan.Vals(ctx) {
		keys = append(keys, strings.TrimPrefix(name, redisKey(ns, "")))
	}
	return keys, redisError(scan.Err())
}

func (r redisStore) members(ctx context.Context, ns, group string) ([]string, error) {
	members, err := r.client.SMembers(ctx, redisKey(ns, group)).Result()
	return members, redisError(err)
}

func (r redisStore) groupSize(ctx context.Context, ns, group string) (int, error) {
	size, err := r.client.SCard(ctx, redisKey(ns, group)).Result()
	return int(size), redisError(err)
}

// applyScript takes one key, and an op and a value, for each change. Redis undoes nothing when a
// command fails, in a script or in MULTI, so the first loop makes sure that none will.
var applyScript = redis.NewScript(`
local set, remove, add_member = '0', '1', '2'
local holds_value = {}
for i, key in ipairs(KEYS) do
	local op = ARGV[2*i-1]
	if op == set or op == remove then
		holds_value[key] = op == set
	elseif holds_value[key] or holds_value[key] == nil and redis.call('TYPE', key).ok == 'string' then
		return redis.error_reply('WRONGTYPE not a group')
	end
end
for i, key in ipairs(KEYS) do
	local op, value = ARGV[2*i-1], ARGV[2*i]
	if op == set then redis.call('SET', key, value)
	elseif op == remove then redis.call('DEL', key)
	elseif op == add_member then redis.call('SADD', key, value)
	else redis.call('SREM', key, value) end
end
return 1`)

func (r redisStore) apply(ctx context.Context, ns string, changes []change) error {
	keys, args := make([]string, len(changes)), make([]any, 0, 2*len(changes))
	for i, c := range changes {
		keys[i] = redisKey(ns, c.key)
		args = append(args, int(c.op), c.value)
	}
	return redisError(applyScript.Run(ctx, r.client, keys, args...).Err())
}

func (r redisStore) ping(ctx context.Context) error { return redisError(r.client.Ping(ctx).Err()) }

func (r redisStore) close() error { return r.client.Close() }
