package sdl

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
	"github.com/redis/go-redis/v9/maintnotifications"

	"github.com/ricstack/ricstack/pkg/stall"
)

// QuietRedis turns off go-redis's own log, which is process-wide and goes to standard error as plain
// text. The failures that it mentions are also returned as errors.
var QuietRedis = sync.OnceFunc(logging.Disable)

// redisTimeout bounds each of connecting, sending and waiting for an answer.
const redisTimeout = 5 * time.Second

// redisStore divides the namespaces among independent servers.
type redisStore []*shard

type shard struct {
	pipeline
	addr string
}

func openRedis(addrs []shardAddr, password string, clock *stall.Clock) redisStore {
	store := make(redisStore, len(addrs))
	for i, a := range addrs {
		options := redis.UniversalOptions{
			Addrs:                 []string{a.addr},
			MasterName:            a.master,
			Password:              password,
			ContextTimeoutEnabled: true,
			Dialer:                redisDialer(clock),
			DialTimeout:           -1, // the dialer has its own
			ReadTimeout:           redisTimeout,
			// A conditional write that was repeated after its answer got lost would report failure
			// although it took effect. Connections that died while idle are noticed before use.
			MaxRetries:    -1,
			DialerRetries: 1,
			// Only the commands that every Redis and Valkey has.
			Protocol:                 2,
			DisableIdentity:          true,
			MaintNotificationsConfig: &maintnotifications.Config{Mode: maintnotifications.ModeDisabled},
		}
		store[i] = &shard{addr: a.addr}
		if a.master == "" {
			store[i].client = redis.NewClient(options.Simple())
		} else {
			store[i].client = redis.NewFailoverClient(options.Failover())
		}
	}
	return store
}

func (r redisStore) shard(ns string) *shard {
	if len(r) == 1 {
		return r[0]
	}
	return r[crc32.ChecksumIEEE([]byte(ns))%uint32(len(r))]
}

func (s *shard) wrapError(err error) error {
	switch {
	case err == nil:
		return nil
	case redis.HasErrorPrefix(err, "WRONGTYPE"):
		return ErrNotAGroup
	}
	return fmt.Errorf("%w: Redis at %s: %w", ErrUnavailable, s.addr, err)
}

// A command is a go-redis command with a result of type T.
type command[T any] interface {
	redis.Cmder
	Val() T
}

func run[T any](ctx context.Context, s *shard, cmd command[T]) (result T, err error) {
	if err := s.do(ctx, cmd); err != nil {
		return result, s.wrapError(err)
	}
	return cmd.Val(), nil
}

func (r redisStore) get(ctx context.Context, ns string, keys []string) (map[string][]byte, error) {
	args := append(make([]any, 0, 1+len(keys)), "MGET")
	for _, key := range keys {
		args = append(args, fullName(ns, key))
	}
	answers, err := run(ctx, r.shard(ns), redis.NewSliceCmd(ctx, args...))
	if err != nil {
		return nil, err
	}
	values := make(map[string][]byte, len(keys))
	for i, answer := range answers {
		if value, ok := answer.(string); ok {
			values[keys[i]] = []byte(value)
		}
	}
	return values, nil
}

func (r redisStore) match(ctx context.Context, ns, pattern string) ([]string, error) {
	var keys []string
	s := r.shard(ns)
	scan := s.client.Scan(ctx, 0, Literal(fullName(ns, ""))+pattern, 1000).Iterator()
	for name := range scan.Vals(ctx) {
		keys = append(keys, bareName(ns, name))
	}
	return keys, s.wrapError(scan.Err())
}

func (r redisStore) members(ctx context.Context, ns, group string) ([]string, error) {
	return run(ctx, r.shard(ns), redis.NewStringSliceCmd(ctx, "SMEMBERS", fullName(ns, group)))
}

func (r redisStore) isMember(ctx context.Context, ns, group, member string) (bool, error) {
	return run(ctx, r.shard(ns), redis.NewBoolCmd(ctx, "SISMEMBER", fullName(ns, group), member))
}

func (r redisStore) groupSize(ctx context.Context, ns, group string) (int, error) {
	size, err := run(ctx, r.shard(ns), redis.NewIntCmd(ctx, "SCARD", fullName(ns, group)))
	return int(size), err
}

func (r redisStore) timeLeft(ctx context.Context, ns, key string) (time.Duration, error) {
	ms, err := run(ctx, r.shard(ns), redis.NewIntCmd(ctx, "PTTL", fullName(ns, key)))
	return time.Duration(max(ms, 0)) * time.Millisecond, err
}

func (r redisStore) subscribe(ctx context.Context, sub *Subscription) (func(), error) {
	names := make([]string, len(sub.channels))
	for i, channel := range sub.channels {
		names[i] = fullName(sub.ns, channel)
	}
	s := r.shard(sub.ns)
	conn := s.client.Subscribe(ctx, names...)
	// Redis confirms each channel before it sends any message.
	for range names {
		if _, err := conn.ReceiveTimeout(ctx, redisTimeout); err != nil {
			_ = conn.Close()
			return nil, s.wrapError(err)
		}
	}
	// From here go-redis pings the connection, and replaces and resubscribes a lost one.
	arrivals := conn.ChannelWithSubscriptions()
	go func() {
		for arrival := range arrivals {
			switch a := arrival.(type) {
			case *redis.Message:
				sub.offer(message{bareName(sub.ns, a.Channel), a.Payload})
			case *redis.Subscription:
				sub.noteGap()
			}
		}
	}()
	return func() { _ = conn.Close() }, nil
}

func (r redisStore) ping(ctx context.Context) error {
	var errs []error
	for _, s := range r {
		errs = append(errs, s.wrapError(s.ping(ctx)))
	}
	return errors.Join(errs...)
}

// ping returns as soon as ctx ends. go-redis heeds only a deadline, which a context from package stall lacks.
func (s *shard) ping(ctx context.Context) error {
	result := make(chan error, 1)
	go func() { result <- s.client.Ping(ctx).Err() }()
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (r redisStore) close() error {
	var errs []error
	for _, s := range r {
		errs = append(errs, s.client.Close())
	}
	return errors.Join(errs...)
}
