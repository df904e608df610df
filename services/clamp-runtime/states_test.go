package main

import (
	"testing"

	"github.com/ricstack/ricstack/pkg/clamp"
)

func TestCancelledStartWaitsForUndo(t *testing.T) {
	f := start(t)
	f.ready()
	f.order(clamp.Passive).Want(202)
	f.order(clamp.Uninitialised).Want(202)
	undo := f.Next(clamp.LoopStateChange)
	f.ack(undo.ID, clamp.Uninitialised, "", spot) // it had not started, while the lamp's undo is slow
	f.sync()
	f.Delete(base+"/instantiation?name=l").Want(400, "PASSIVE2UNINITIALISED")

	f.ack(undo.ID, clamp.Uninitialised, "cannot delete the policy", lamp)
	f.reaches(clamp.PassiveToUninitialised, clamp.Uninitialised, "cannot delete the policy")
	f.Delete(base + "/instantiation?name=l").Want(400)

	f.order(clamp.Uninitialised).Want(202)
	again := f.Next(clamp.LoopStateChange)
	f.ack(undo.ID, clamp.Uninitialised, "", lamp)
	f.sync()
	f.Delete(base + "/instantiation?name=l").Want(400)
	f.ack(again.ID, clamp.Uninitialised, "", lamp)
	f.reaches(clamp.Uninitialised, clamp.Uninitialised)
}

func TestSupervisionTakesNoSilenceForArrival(t *testing.T) {
	f := start(t, timing(t, "{heartBeatMs: 10, maxStatusWaitMs: 40, updateParameters: {maxRetryCount: 1}}"))
	f.ready()
	f.order(clamp.Passive).Want(202)
	f.order(clamp.Uninitialised).Want(202)
	f.reaches(clamp.PassiveToUninitialised, clamp.Uninitialised, "not UNINITIALISED after 1 repeats", lamp, spot)
}

func TestOldAckDoesNotConfirmLaterOrder(t *testing.T) {
	f := start(t)
	f.ready()
	var first clamp.Message
	for i := range 10 {
		f.order(clamp.Passive).Want(202)
		m := f.Next(clamp.LoopUpdate)
		if i == 0 {
			first = m
		}
		f.order(clamp.Uninitialised).Want(202)
		f.ack(f.Next(clamp.LoopStateChange).ID, clamp.Uninitialised, "", lamp, spot)
		f.reaches(clamp.Uninitialised, clamp.Uninitialised)
	}
	f.order(clamp.Passive).Want(202)
	f.ack(first.ID, clamp.Passive, "", lamp, spot)
	f.sync()
	f.Get(base+"/instantiation").Want(200, "UNINITIALISED2PASSIVE")
}
