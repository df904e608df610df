package xapps

import (
	"context"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
)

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
