package engine

import (
	"fmt"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

func (t *transaction) notify(r *Run, kind, message string, history []controlloop.Attempt) {
	e := r.Event
	t.send(r, Notifications, controlloop.Notification{
		Loop: e.Loop, RequestID: e.RequestID, Kind: kind, Message: message, History: append([]controlloop.Attempt{}, history...),
		AAI: e.AAI, Target: e.Target, TargetType: e.TargetType, Client: e.Client, AlarmStart: e.AlarmStart, AlarmEnd: e.AlarmEnd,
		From: "policy", PolicyName: r.Loop.PolicyName, PolicyVersion: r.Loop.Version, Version: "1.0.2",
		Time: t.now.UTC().Format("2006-01-02 15:04:05.000000-07:00"),
	})
}

func (t *transaction) notifyOperation(r *Run, kind string) {
	last := r.History[len(r.History)-1]
	message := fmt.Sprintf("actor=%s,operation=%s,target=%s,subRequestId=%s", last.Actor, last.Operation, last.Target, last.SubRequestID)
	if last.Outcome != "" {
		message += fmt.Sprintf(",outcome=%s,message=%s", last.Outcome, last.Message)
	}
	t.notify(r, kind, message, r.History[len(r.History)-1-r.Retried:])
}

func (t *transaction) respond(r *Run, payload string) {
	e := r.Event
	t.send(r, Responses, controlloop.Response{
		RequestID: e.RequestID, Loop: e.Loop, PolicyName: e.PolicyName, PolicyVersion: e.PolicyVersion, Version: e.Version,
		From: r.Call.Actor, Target: "DCAE", Payload: payload,
	})
}

func (t *transaction) send(r *Run, topic Topic, message any) {
	body, _ := jsondoc.Encode(message) // strings, and numbers that were read from JSON
	t.tx.Send(topic, r.Event.RequestID, body)
}
