package xapps

import (
	"context"
	"errors"
	"strings"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/policy"
)

// answerPolicyQuery replays a type's policies: within the asker's session if it is a peer, since that keeps
// one order with the writes, and otherwise as replies.
func (r *receiver) answerPolicyQuery(ctx context.Context, m *rmr.Message) error {
	query, err := a1.ParsePolicyQuery(m.Payload)
	if err != nil {
		return &dropError{"bad_message", err}
	}
	t := query.TypeID
	// The answers are policy requests like any other, and not the one reply to a call.
	m.SubID = int32(t)
	m.CallID = 0
	from := originOf(m)

	var complete []byte
	if strings.HasPrefix(from.xid, a1.ReplayPrefix) {
		if err := r.reply(ctx, m, rmr.TypeA1PolicyRequest, marker(t, a1.ReplayAccepted)); err != nil {
			return err
		}
		if _, isRepeat := r.markedQueries.LoadOrStore(from, true); isRepeat {
			return nil
		}
		defer r.markedQueries.Delete(from)
		complete = marker(t, a1.ReplayComplete)
	}
	if !r.awaitRecovery(ctx) {
		return ctx.Err()
	}
	if p := r.peers.senderOf(t, from); p != nil {
		if s, err := p.session(); err == nil {
			return r.replayInSession(ctx, s, m, complete)
		}
	}
	return r.replayAsReplies(ctx, t, m, complete)
}

func marker(t a1.TypeID, stage a1.ReplayStage) []byte {
	payload, _ := jsondoc.Encode(a1.ReplayMarker{TypeID: t, Stage: stage}) // a number and a string always encode
	return payload
}

// isAnswered reports whether a replay has sent all that there is. A type that does not exist has no policies.
func isAnswered(err error) bool { return err == nil || errors.Is(err, policy.ErrNotFound) }

func (r *receiver) replayInSession(ctx context.Context, s *session, query *rmr.Message, complete []byte) error {
	replaying, cancel := context.WithCancel(s.ctx)
	defer cancel()
	defer context.AfterFunc(ctx, cancel)()
	s.stopResync() // which would only send the same
	err := s.replay(replaying, query)
	if isAnswered(err) && complete != nil {
		wait := s.inOrder(replaying, func() error { return s.write(complete, "", query) })
		err = errors.Join(err, wait())
	}
	if !isAnswered(err) && ctx.Err() == nil {
		s.end() // the next session finishes the job
	}
	return err
}

func (r *receiver) replayAsReplies(ctx context.Context, t a1.TypeID, query *rmr.Message, complete []byte) error {
	a, end, err := r.askers.begin(peerKey{t, query.Src}, query)
	if err != nil {
		return err
	}
	defer end()
	queue := func(policies []a1.PolicyRequest) (wait func() error) {
		r.askers.noteQueued(a, policies)
		return r.policies.Batch(ctx, query.Src, func() error {
			for _, request := range r.encodeReplay(policies) {
				a.window.acquire(ctx, request.operation)
				if err := r.reply(ctx, query, rmr.TypeA1PolicyRequest, request.payload); err != nil {
					return err
				}
			}
			return nil
		})
	}
	err = retryWhileStoreIsDown(ctx, func() error {
		// The asker may get a route later, and must then be told what was deleted in between.
		detach, err := r.mediator.Attach(ctx, t, query.Src)
		if err != nil {
			return err
		}
		defer detach()
		return r.mediator.Replay(ctx, t, queue)
	})
	if isAnswered(err) && complete != nil {
		return errors.Join(err, r.reply(ctx, query, rmr.TypeA1PolicyRequest, complete))
	}
	return err
}
