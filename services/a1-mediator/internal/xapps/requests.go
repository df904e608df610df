package xapps

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
)

// replyTimeout is how long an xApp that has stopped reading may keep a request in progress.
const replyTimeout = 30 * time.Second

func (r *receiver) answerPolicyQuery(ctx context.Context, m *rmr.Message) error {
	query, err := a1.ParsePolicyQuery(m.Payload)
	if err != nil {
		return &dropError{"bad_message", err}
	}
	// The answers are policy requests like any other, and not the one reply to a call.
	m.SubID = int32(query.TypeID)
	m.CallID = 0
	queue := func(requests []a1.PolicyRequest) func() error {
		var payloads [][]byte
		for _, request := range requests {
			payload, err := request.Encode(r.format)
			if err != nil { // only a body that another program stored can fail
				r.drop(m.Type, m.Src, &dropError{"bad_stored_policy", err})
				continue
			}
			payloads = append(payloads, payload)
		}
		ctx, cancel := context.WithTimeout(ctx, replyTimeout)
		wait := r.policies.Batch(ctx, m.Src, func() error {
			for _, payload := range payloads {
				if err := r.node.Reply(ctx, m, rmr.TypeA1PolicyRequest, payload); err != nil {
					return err
				}
			}
			return nil
		})
		return func() error {
			defer cancel()
			return wait()
		}
	}
	return retryWhileStoreIsDown(ctx, func() error { return r.mediator.Replay(ctx, query.TypeID, queue) })
}

func (r *receiver) answerTypeQuery(ctx context.Context, m *rmr.Message) error {
	types, err := r.ics.Types(ctx)
	if err != nil {
		return &dropError{"ics_failed", err}
	}
	return r.reply(ctx, m, rmr.TypeA1EIQueryResponse, types)
}

func (r *receiver) createJob(ctx context.Context, m *rmr.Message) error {
	request, err := a1.ParseJobRequest(m.Payload)
	if err != nil {
		return &dropError{"bad_message", err}
	}
	if err := r.ics.PutJob(ctx, request.ID, request.Job); err != nil {
		return &dropError{"ics_failed", err}
	}
	created, _ := jsondoc.Encode(a1.JobCreated{ID: jsondoc.ID(request.ID)}) // a string always encodes
	return r.reply(ctx, m, rmr.TypeA1EICreateJobAnswer, created)
}

func (r *receiver) reply(ctx context.Context, request *rmr.Message, t rmr.Type, payload []byte) error {
	ctx, cancel := context.WithTimeout(ctx, replyTimeout)
	defer cancel()
	return r.node.Reply(ctx, request, t, payload)
}
