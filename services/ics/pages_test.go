package main

import (
	"fmt"
	"testing"
)

func TestJobPage(t *testing.T) {
	const path = "/data-consumer/v1/info-job-page?"
	f := start(t, nil, "served", "orphan")
	f.Get(path).WantJSON(200, `{"total": 0, "jobs": []}`)
	f.register("p", "served")
	f.Put(jobs+"c", order("served", "x", "{}")).Want(201)
	f.Put(jobs+"b", order("orphan", "x", "{}")).Want(201)
	f.Put(jobs+"ab", order("served", "y", "{}")).Want(201)

	for query, want := range map[string]string{
		"":                          "3 [{ab served y ENABLED} {b orphan x DISABLED} {c served x ENABLED}]",
		"offset=2&limit=2":          "3 [{c served x ENABLED}]",
		"infoTypeId=served&owner=x": "1 [{c served x ENABLED}]",
		"search=B&limit=1":          "2 [{ab served y ENABLED}]",
		"owner=%00":                 "0 []",
	} {
		var page struct {
			Total int
			Jobs  []struct {
				ID     string `json:"info_job_identity"`
				Type   string `json:"info_type_id"`
				Owner  string `json:"job_owner"`
				Status string `json:"info_job_status"`
			}
		}
		f.Get(path + query).Want(200).Decode(&page)
		if got := fmt.Sprint(page.Total, page.Jobs); got != want {
			t.Errorf("%s: got %s, want %s", query, got, want)
		}
	}
	f.Get(path+"limit=many").Want(400, "limit", "many")
}
