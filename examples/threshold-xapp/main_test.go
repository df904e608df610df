package main

import (
	"testing"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/xapp/xapptest"
)

func TestThresholdsFollowThePolicies(t *testing.T) {
	ric := xapptest.NewRIC(t)
	ric.PutPolicy(20008, "early", `{"threshold": 1}`)
	x := ric.Start(spec, nil)
	x.Get("/thresholds").WantJSON(200, `{"early": 1}`)

	x.PutPolicy(20008, "late", `{"threshold": 2}`)
	x.DeletePolicy(20008, "early")
	if status := x.PutPolicy(20008, "negative", `{"threshold": -1}`); status != a1.StatusError {
		t.Errorf("a negative threshold was answered %s", status)
	}
	x.Get("/thresholds").WantJSON(200, `{"late": 2}`)
}
