// Package store keeps the mediator's state in SDL, in the layout of O-RAN SC's Go mediator, so that
// either can take over the other's Redis. T is a type id and I a policy id:
//
//	a1.policy_type.T                        the type, as it was put
//	a1.policy_instance.T.I                  the policy, as it was put
//	a1.policy_inst_metadata.T.I             when it was created and deleted
//	a1.policy_handler.T.I                   the last report from any handler
//	a1.policy_notification_destination.T.I  where status changes are posted
//
// What that layout has no place for is kept beside it, under names that the original passes over:
//
//	ricstack.progress.T.I                   each handler's report, the last write's message, unsent notifications
//	ricstack.receivers.T                    the xApps that may hold policies of the type
//	ricstack.types, ricstack.policies.T     groups, so that a list need not scan every key
package store

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/policy"
)

const (
	namespace = "A1m_ns"

	typePrefix      = "a1.policy_type."
	bodyPrefix      = "a1.policy_instance."
	metadataPrefix  = "a1.policy_inst_metadata."
	handlerPrefix   = "a1.policy_handler."
	notifyPrefix    = "a1.policy_notification_destination."
	progressPrefix  = "ricstack.progress."
	receiversPrefix = "ricstack.receivers."
	typesGroup      = "ricstack.types"
	policiesPrefix  = "ricstack.policies."
)

var instancePrefixes = []string{bodyPrefix, metadataPrefix, handlerPrefix, notifyPrefix, progressPrefix}

// suffix is unambiguous although a policy id may hold dots, because a type id holds none.
func suffix(key policy.Key) string { return key.Type.String() + "." + key.ID }

func instanceKeys(key policy.Key) []string {
	keys := make([]string, len(instancePrefixes))
	for i, prefix := range instancePrefixes {
		keys[i] = prefix + suffix(key)
	}
	return keys
}

// A Store implements [policy.Store].
type Store struct {
	client *sdl.Client
	ns     sdl.Namespace
}

// New returns the store in the client's SDL.
func New(client *sdl.Client) *Store { return &Store{client, client.Namespace(namespace)} }

func (s *Store) Ping(ctx context.Context) error { return s.client.Ping(ctx) }

func (s *Store) TypeIDs(ctx context.Context) ([]a1.TypeID, error) {
	members, err := s.ns.Members(ctx, typesGroup)
	var ids []a1.TypeID
	for _, member := range members {
		if id, err := a1.ParseTypeID(member); err == nil {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids, err
}

func (s *Store) Type(ctx context.Context, id a1.TypeID) ([]byte, error) {
	values, err := s.ns.Get(ctx, typePrefix+id.String())
	return values[typePrefix+id.String()], err
}

func (s *Store) PutType(ctx context.Context, id a1.TypeID, doc []byte) error {
	return s.ns.Apply(ctx, new(sdl.Batch).Set(typePrefix+id.String(), doc).AddMember(typesGroup, id.String()))
}

func (s *Store) RemoveType(ctx context.Context, id a1.TypeID) error {
	return s.ns.Apply(ctx, new(sdl.Batch).Remove(typePrefix+id.String()).RemoveMember(typesGroup, id.String()))
}

func (s *Store) InstanceIDs(ctx context.Context, t a1.TypeID) ([]string, error) {
	return s.ns.Members(ctx, policiesPrefix+t.String())
}

func (s *Store) CountInstances(ctx context.Context, t a1.TypeID) (int, error) {
	return s.ns.GroupSize(ctx, policiesPrefix+t.String())
}

func (s *Store) Instances(ctx context.Context, keys ...policy.Key) ([]policy.Instance, error) {
	var names []string
	for _, key := range keys {
		names = append(names, instanceKeys(key)...)
	}
	values, err := s.ns.Get(ctx, names...)
	if err != nil {
		return nil, err
	}
	var found []policy.Instance
	for _, key := range keys {
		if in, ok := decodeInstance(key, values); ok {
			found = append(found, in)
		}
	}
	return found, nil
}

func (s *Store) PutInstance(ctx context.Context, in policy.Instance) error {
	b, err := progressBatch(in)
	if err != nil {
		return err
	}
	name, group := suffix(in.Key), policiesPrefix+in.Type.String()
	b.Set(metadataPrefix+name, encodeMetadata(in))
	setOrRemove(b, bodyPrefix+name, in.Body)
	setOrRemove(b, notifyPrefix+name, []byte(in.NotifyURL))
	if in.Deleted() {
		b.RemoveMember(group, in.ID)
	} else {
		b.AddMember(group, in.ID)
	}
	return s.ns.Apply(ctx, b)
}

func (s *Store) PutProgress(ctx context.Context, in policy.Instance) error {
	b, err := progressBatch(in)
	if err != nil {
		return err
	}
	return s.ns.Apply(ctx, b)
}

func (s *Store) RemoveInstance(ctx context.Context, key policy.Key) error {
	return s.ns.Apply(ctx, new(sdl.Batch).Remove(instanceKeys(key)...))
}

func (s *Store) PutReceivers(ctx context.Context, t a1.TypeID, receivers []policy.Receiver) error {
	if len(receivers) == 0 {
		return s.ns.Remove(ctx, receiversPrefix+t.String())
	}
	records := make([]receiver, len(receivers))
	for i, r := range receivers {
		records[i] = receiver(r)
	}
	value, err := json.Marshal(records)
	if err != nil {
		return err
	}
	return s.ns.Set(ctx, receiversPrefix+t.String(), value)
}

func progressBatch(in policy.Instance) (*sdl.Batch, error) {
	progress, err := encodeProgress(in)
	b := new(sdl.Batch).Set(progressPrefix+suffix(in.Key), progress)
	setOrRemove(b, handlerPrefix+suffix(in.Key), []byte(lastStatus(in.Reports)))
	return b, err
}

func setOrRemove(b *sdl.Batch, key string, value []byte) {
	if len(value) == 0 {
		b.Remove(key)
	} else {
		b.Set(key, value)
	}
}
