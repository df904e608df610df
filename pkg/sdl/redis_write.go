package sdl

import (
	"context"
	"slices"

	"github.com/redis/go-redis/v9"
)

// applyScript does on a stock Redis what the original's C module does. It takes a key, and an op, a
// value and a time to live, for each condition and then each change; the arguments that remain are
// pairs of a channel and a message. Redis undoes nothing when a command fails, in a script or in
// MULTI, so the first two loops make sure that none will.
const applyScript = `
local function kind(key) return redis.call('TYPE', key).ok end

local first_change, any = 1, nil
for i, key in ipairs(KEYS) do
	local op = ARGV[3*i-2]
	if op == 'equal' then
		if kind(key) ~= 'string' or redis.call('GET', key) ~= ARGV[3*i-1] then return 0 end
	elseif op == 'absent' then
		if kind(key) ~= 'none' then return 0 end
	elseif op == 'any' then
		any = any or kind(key) ~= 'none'
	else
		break
	end
	first_change = i + 1
end
if any == false then return 0 end

local fit_for_members = {}
for i = first_change, #KEYS do
	local key, op = KEYS[i], ARGV[3*i-2]
	if op == 'SET' or op == 'DEL' then
		fit_for_members[key] = op == 'DEL'
	else
		if fit_for_members[key] == nil then
			local k = kind(key)
			fit_for_members[key] = k == 'set' or k == 'none'
		end
		if not fit_for_members[key] then return redis.error_reply('WRONGTYPE not a group') end
	end
end

for i = first_change, #KEYS do
	local key, op, value, ttl = KEYS[i], ARGV[3*i-2], ARGV[3*i-1], ARGV[3*i]
	if op == 'DEL' then redis.call(op, key)
	elseif ttl ~= '0' then redis.call(op, key, value, 'PX', ttl)
	else redis.call(op, key, value) end
end
for i = 3*#KEYS + 1, #ARGV, 2 do
	redis.call('PUBLISH', ARGV[i], ARGV[i+1])
end
return 1`

var applyScriptHash = redis.NewScript(applyScript).Hash()

func (r redisStore) apply(ctx context.Context, ns string, w write) error {
	s := r.shard(ns)
	if args := plainCommand(ns, w); args != nil {
		return s.wrapError(s.do(ctx, redis.NewCmd(ctx, args...)))
	}
	steps := slices.Concat(w.conditions, w.changes)
	args := append(make([]any, 0, 3+4*len(steps)+2*len(w.messages)), "EVALSHA", applyScriptHash, len(steps))
	for _, step := range steps {
		args = append(args, fullName(ns, step.key))
	}
	for _, step := range steps {
		args = append(args, string(step.op), step.value, step.ttl.Milliseconds())
	}
	for _, m := range w.messages {
		args = append(args, fullName(ns, m.channel), m.text)
	}
	applied, err := run(ctx, s, redis.NewBoolCmd(ctx, args...))
	if redis.HasErrorPrefix(err, "NOSCRIPT") { // after a restart or a failover; nothing was run
		args[0], args[1] = "EVAL", applyScript
		applied, err = run(ctx, s, redis.NewBoolCmd(ctx, args...))
	}
	if err == nil && !applied {
		return ErrConflict
	}
	return err
}

// plainCommand returns the one Redis command that does the whole write, or nil if there is none.
func plainCommand(ns string, w write) []any {
	if len(w.conditions) > 0 || len(w.messages) > 0 {
		return nil
	}
	first := w.changes[0]
	args := make([]any, 0, 1+2*len(w.changes))
	switch first.op {
	case opSet:
		args = append(args, "MSET")
	case opRemove:
		args = append(args, "DEL")
	default:
		args = append(args, string(first.op), fullName(ns, first.key))
	}
	for _, c := range w.changes {
		switch {
		case c.op != first.op || c.ttl > 0:
			return nil
		case c.op == opSet:
			args = append(args, fullName(ns, c.key), c.value)
		case c.op == opRemove:
			args = append(args, fullName(ns, c.key))
		case c.key == first.key:
			args = append(args, c.value)
		default:
			return nil
		}
	}
	return args
}
