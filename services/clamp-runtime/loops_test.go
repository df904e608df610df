package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func (f *fixture) wantPhase(phase int) clamp.Message {
	f.t.Helper()
	m := f.Next(clamp.LoopUpdate)
	if *m.StartPhase != phase || len(m.Assignments) != 1 || m.Assignments[0].ParticipantID != lamps0 || len(m.Assignments[0].Elements) != 2 {
		f.t.Fatalf("got phase %d with %+v, want phase %d", *m.StartPhase, m.Assignments, phase)
	}
	return m
}

func (f *fixture) refuses(states ...clamp.State) {
	f.t.Helper()
	for _, state := range states {
		f.order(state).Want(406, "cannot be ordered to "+string(state))
	}
}

func TestInstancePhasesAndStates(t *testing.T) {
	f := start(t)
	f.CheckOpenAPI()
	f.ready()
	f.refuses(clamp.Uninitialised, clamp.Running)
	f.order(clamp.Passive).WantJSON(202, `{"affectedControlLoops": [{"name": "l", "version": "1.0.0"}]}`)
	f.refuses(clamp.Passive, clamp.Running)
	f.Get(base+"/controlLoopPriming").WantJSON(200, `{"primedControlLoopsList": [{"name": "l", "version": "1.0.0", "primed": false}]}`)
	f.Get(base+"/instantiationState?name=l").Want(200, `"orderedState":"PASSIVE"`)
	elements := f.wantPhase(0).Assignments[0].Elements
	if fragment := string(elements[0].Fragment); !strings.Contains(fragment, `"policies":[{"dim"`) || !strings.Contains(fragment, `"Dimming":`) || elements[1].Fragment != nil {
		t.Errorf("the fragments are %s and %s", fragment, elements[1].Fragment)
	}
	f.wantPhase(1)
	f.ack("", clamp.Passive, "", lamp)
	f.wantPhase(3)
	f.reaches(clamp.UninitialisedToPassive, clamp.Passive, `"primed":true`)
	f.ack("", clamp.Passive, "", spot)
	f.reaches(clamp.Passive, clamp.Passive)

	f.refuses(clamp.Passive)
	f.Delete(base+"/instantiation?name=l").Want(400, "is PASSIVE")
	f.Put(base+"/instantiation", instances(strings.Replace(instance("l"), "spot:", "lamp:", 1))).Want(400, "is PASSIVE")
	f.Put(base+"/instantiation", instances(strings.Replace(instance("l"), `"state"`, `"description": "new", "state"`, 1))).Want(200)
	f.reaches(clamp.Passive, clamp.Passive, `"description":"new"`)

	for _, step := range [][2]clamp.State{{clamp.Running, clamp.PassiveToRunning}, {clamp.Passive, clamp.RunningToPassive}, {clamp.Uninitialised, clamp.PassiveToUninitialised}} {
		f.order(step[0]).Want(202)
		m := f.Next(clamp.LoopStateChange)
		if m.OrderedState != step[0] || m.Loop.Name != "l" {
			t.Fatalf("got %+v", m)
		}
		f.ack(m.ID, step[0], "", spot)
		f.sync()
		f.reaches(step[1], step[0])
		f.refuses(clamp.Uninitialised, clamp.Passive, clamp.Running)
		f.ack(m.ID, step[0], "", lamp)
		f.reaches(step[0], step[0])
		if step[0] == clamp.Running {
			f.refuses(clamp.Uninitialised, clamp.Running)
		}
	}
}

func TestRefusedCommandChangesNothing(t *testing.T) {
	f := start(t)
	f.Post(base+"/commission", template).Want(200)
	f.Post(base+"/instantiation", instances(instance("l"))).Want(200)
	f.order(clamp.Passive).Want(400, "no participant of the type lamps:1.0.0")
	other := from(clamp.Status)
	other.ParticipantID.Name = "lamps1"
	f.Send(other)
	f.sync()
	f.order(clamp.Passive).Want(400, "lamps0:1.0.0 is not registered")
	f.Send(from(clamp.Register))
	f.sync()
	f.order("").Want(400, "orderedState")
	f.command(clamp.Passive, "").Want(406)
	f.command(clamp.Passive, `"l:1.0.0", "none:1.0.0"`).Want(404, "none:1.0.0")
	f.reaches(clamp.Uninitialised, clamp.Uninitialised)
}

func TestFailuresShowAndLateAcksDoNotCount(t *testing.T) {
	f := start(t)
	f.ready()
	f.order(clamp.Passive).Want(202)
	first := f.wantPhase(0)
	f.ack(first.ID, clamp.Uninitialised, "the bulb is gone", lamp)
	f.reaches(clamp.UninitialisedToPassive, clamp.Passive, `"errorDetails":"the bulb is gone"`)

	f.order(clamp.Uninitialised).Want(202)
	f.reaches(clamp.PassiveToUninitialised, clamp.Uninitialised)
	f.ack(f.Next(clamp.LoopStateChange).ID, clamp.Uninitialised, "", lamp, spot)
	f.reaches(clamp.Uninitialised, clamp.Uninitialised)

	f.order(clamp.Passive).Want(202)
	f.ack(first.ID, clamp.Passive, "", lamp, spot)
	f.ack("", clamp.Passive, "", "stranger")
	f.SendText(`{"messageType":"CONTROLLOOP_STATECHANGE_ACK","result":false,"controlLoopId":"l:1.0.0","controlLoopResultMap":{}}`, "[",
		`{"messageType":"CONTROLLOOP_UPDATE_ACK","controlLoopId":"none:1","controlLoopResultMap":{"e":{}}}`)
	f.sync()
	f.reaches(clamp.UninitialisedToPassive, clamp.Passive)
	for _, reason := range []string{"unknown_element", "unknown_loop", "bad_message"} {
		f.AwaitDropped("runtime", reason, 1)
	}
}

func TestSupervisionRepeatsAndThenGivesUp(t *testing.T) {
	f := start(t, timing(t, "{heartBeatMs: 10, maxStatusWaitMs: 40, updateParameters: {maxRetryCount: 2, maxWaitMs: 40}}"))
	f.ready()
	f.order(clamp.Passive).Want(202)
	f.reaches(clamp.UninitialisedToPassive, clamp.Passive, "not PASSIVE after 2 repeats", lamp)
	f.Await(base+"/participants", 200, `"healthStatus":"OFF_LINE"`)
	f.Send(from(clamp.Deregister))
	seen := map[clamp.MessageType]int{}
	for seen[clamp.DeregisterAck] == 0 {
		seen[f.Next(clamp.LoopUpdate, clamp.StatusRequest, clamp.ParticipantUpdate, clamp.DeregisterAck).Type]++
	}
	if seen[clamp.LoopUpdate] != 4 || seen[clamp.StatusRequest] != 2 || seen[clamp.ParticipantUpdate] != 3 {
		t.Errorf("got %v; want phases 0 and 1, the priming, and two repeats of each kind", seen)
	}
	f.Get(base+"/participants").Want(200, `"participantState":"TERMINATED"`)

	f.order(clamp.Passive).Want(202)
	f.wantPhase(1)
	f.ack("", clamp.Passive, "", lamp, spot)
	f.reaches(clamp.Passive, clamp.Passive)
	f.order(clamp.Running).Want(202)
	f.reaches(clamp.PassiveToRunning, clamp.Running, "not RUNNING after 2 repeats")
	f.order(clamp.Passive).Want(202)
	f.reaches(clamp.RunningToPassive, clamp.Passive)
	f.ack("", clamp.Passive, "", lamp, spot)
	f.reaches(clamp.Passive, clamp.Passive)
}

func TestOrderWaitsForBroker(t *testing.T) {
	f := start(t)
	f.ready()
	f.Stop()
	f.Instance = daemontest.Launch(t, service, f.Env(daemontest.Env{"KAFKA_BROKERS": ""}))
	f.reaches(clamp.Uninitialised, clamp.Uninitialised)
	f.order(clamp.Passive).Want(202)
	f.Stop()
	f.Instance = daemontest.Start(t, service, f.Env())
	f.wantPhase(0)
	f.wantPhase(1)

	f.Send(from(clamp.Register))
	f.Next(clamp.RegisterAck)
	f.wantPhase(1)
}

func TestPrimingCarriesEffectiveAndEditedValues(t *testing.T) {
	f := start(t)
	primed := func(parts ...string) {
		t.Helper()
		text, _ := f.Next(clamp.ParticipantUpdate).Encode()
		for _, part := range parts {
			if !strings.Contains(string(text), part) {
				t.Fatalf("%q is not in %s", part, text)
			}
		}
	}
	f.Post(base+"/commission", template).Want(200)
	primed(`"participantType":{"name":"lamps"`, `"colour":"red"`, `"watts":40`, `"clElementDefinitionId":{"name":"spot"`, `"commonPropertiesMap":{}`)
	f.Send(from(clamp.Register))
	primed(`"participantId":{"name":"lamps0"`, `"colour":"white"`)

	f.Post(base+"/instanceProperties", strings.ReplaceAll(template, "Stage", "Hall")).Want(400, "not commissioned")
	for i, colour := range []string{"green", "amber"} {
		f.Post(base+"/instanceProperties", strings.Replace(template, "white", colour, 1)).
			Want(200, fmt.Sprintf(`{"affectedInstanceProperties":[{"name":"Stage_Instance%d","version":"1.0.0"},{"name":"lamp_Instance%[1]d"`, i+1))
		primed(fmt.Sprint("spot_Instance", i+1), colour)
	}
	f.Get(base+"/instantiation?name=Stage_Instance2").Want(200, `"name":"org.example.Stage_Instance2"`, `"name":"spot_Instance2"`)
	lacks(t, f.Get(base+"/commission/toscaservicetemplate"), "_Instance")
	f.Delete(base+"/commission"+stage).Want(400, "Stage_Instance1")
	f.Delete(base + "/instanceProperties?name=Stage_Instance1&version=1.0.0").Want(200)
	f.Delete(base + "/instantiation?name=Stage_Instance2&version=1.0.0").Want(200)
	lacks(t, f.Get(base+"/commission"), "_Instance")
	f.Delete(base + "/commission" + stage).Want(200)
	if m := f.Next(clamp.ParticipantUpdate); len(m.Definitions) > 0 {
		t.Errorf("still primed with %+v", m.Definitions)
	}
}

func TestStatisticsAreFilteredAndBounded(t *testing.T) {
	f := start(t, daemontest.Env{"STATISTICS_MAX_RECORDS": "4"})
	f.ready()
	for i := 1; i <= 6; i++ {
		f.SendText(fmt.Sprintf(`{"messageType":"PARTICIPANT_STATUS","participantId":"lamps0:1.0.0","state":"ACTIVE","healthStatus":"HEALTHY",
			"participantStatistics":{"timeStamp":"2021-01-0%[1]dT00:00:00Z","eventCount":%[1]d},"controlLoopInfoList":[{"controlLoopStatistics":{"clElementStatisticsList":
			{"clElementStatistics":[{"id":%[2]q,"timeStamp":"2021-01-0%[1]dT00:00:00Z","clElementUptime":%[1]d},{"id":"other"}]}}}]}`, i, spot))
	}
	f.sync()
	for query, want := range map[string]string{
		"participant":                           "[6 5 4 3]",
		"participant?name=lamps0&recordCount=2": "[6 5]",
		"participant?name=none":                 "[]",
		"participant?startTime=2021-01-04T01:00:00+01:00&endTime=2021-01-05T00:00:00Z": "[5 4]",
		"participants/controlloop?name=l&version=1.0.0":                                "[6 5 4 3]",
		"clelement?name=lamps0&version=1.0.0&id=" + spot:                               "[6 5]",
		"clelements/controlloop?name=l&version=1.0.0":                                  "[6 5]",
		"clelements/controlloop?name=none":                                             "[]",
	} {
		var body map[string][]struct{ EventCount, ClElementUptime int }
		f.Get(base+"/monitoring/"+query).Want(200, ":[").Decode(&body)
		var got []int
		for _, s := range append(body["statisticsList"], body["clElementStatistics"]...) {
			got = append(got, s.EventCount+s.ClElementUptime)
		}
		if fmt.Sprint(got) != want {
			t.Errorf("%s: got %v, want %s", query, got, want)
		}
	}
	f.Get(base+"/monitoring/participant?startTime=today").Want(400, "startTime")
	f.Get(base+"/monitoring/clelement?recordCount=-1").Want(400, "recordCount")
}
