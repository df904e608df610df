package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/ics"
)

func TestOpenAPI(t *testing.T) { start(t, nil).CheckOpenAPI() }

func TestJobThroughAllAPIs(t *testing.T) {
	f := start(t, nil, "t")
	p := f.register("p", "t")
	const id, definition = "a%2Fb%20%3F", `{"n":10,"big":9007199254740993,"s":"<&>"}`
	f.Put(eiJobs+id, `{"eiTypeId":"t","jobOwner":"o","jobDefinition":`+definition+`,"jobResultUri":"kafka://b/t","statusNotificationUri":"http://127.0.0.1:1/s"}`).Want(201)
	f.Get(jobs+id+"/status").WantJSON(200, `{"info_job_status":"ENABLED","producers":["p"]}`)
	first := p.want("POST /job", `{"info_job_identity":"a/b ?","info_type_identity":"t","info_job_data":`+definition+`,"target_uri":"kafka://b/t","owner":"o","last_updated":"20`)
	if first.Header.Get(ics.ListedHeader) == "" {
		t.Error("the callback does not say that the job is listed")
	}
	f.Get(producers+"p/info-jobs").WantText(200, "["+first.Body+"]")
	f.Get(jobs+id).WantJSON(200, order("t", "o", definition, `,"job_result_uri":"kafka://b/t"`, statusTo("http://127.0.0.1:1/s")))
	f.Get(eiJobs+id).Want(200, `"jobStatusNotificationUri":"http://127.0.0.1:1/s"`)
	f.Get("/status").WantJSON(200, `{"status":"success","no_of_producers":1,"no_of_types":1,"no_of_jobs":1}`)

	f.Put(jobs+id, order("t", "heir", "{}")).Want(200)
	_, stamp, _ := strings.Cut(first.Body, "last_updated")
	if strings.Contains(p.want("POST /job", `"heir"`).Body, stamp) {
		t.Error("an update kept last_updated")
	}
	for query, want := range map[string]string{
		"": `["a/b ?"]`, "?owner=heir": `["a/b ?"]`, "?owner=heir&eiTypeId=t": `["a/b ?"]`, "?eiTypeId=t": `["a/b ?"]`,
		"?owner=o": `[]`, "?owner=heir&eiTypeId=u": `[]`, "?owner=%00": `[]`,
	} {
		f.Get("/A1-EI/v1/eijobs"+query).WantJSON(200, want)
	}
	f.Delete(eiJobs + id).Want(204)
	p.want("DELETE /job/" + id)
	f.Delete(jobs+id).Want(404, "a/b ?")
	f.Get(producers+"p/info-jobs").WantText(200, "[]")
}

func TestRefusalsChangeNothingAndCallNoOne(t *testing.T) {
	f := start(t, nil, "t", "t2")
	p := f.register("p", "t", "t2")
	f.Put(jobs+"j", order("t", "o", `{"n":"old"}`)).Want(201)
	p.want("POST /job")
	f.Put(types+"t", `{"info_job_data_schema": {"properties": {"n": {"type": "integer"}}}}`).Want(200)
	for _, c := range []struct {
		path, body string
		status     int
		cause      string
	}{
		{jobs + "j", order("t", "o", `{"n":"x"}`), 400, "/n: "},
		{jobs + "j", order("t", "o", `[]`), 400, "/job_definition"},
		{jobs + "j", order("t", "", `{}`), 400, "/job_owner"},
		{jobs + "j", order("t", "o", `{}`, `,"job_result_uri":"/here"`), 400, "/job_result_uri"},
		{jobs + "j", order("t", "o", `{}`, statusTo("host:80")), 400, "/status_notification_uri"},
		{jobs + "j", `{"info_type_id":"t","job_owner":"\u0000","job_definition":{}}`, 400, "owner"},
		{jobs + "j", `{"info_type_id":5}`, 400, "/info_type_id"},
		{jobs + "j", order("nope", "o", `{}`), 404, "nope"},
		{jobs + "j", order("t2", "o", `{}`), 409, "from t to t2"},
		{jobs + strings.Repeat("x", 801), order("t", "o", `{}`), 400, "id"},
		{eiJobs + "j", `{"jobOwner":"o","jobDefinition":{}}`, 400, "/eiTypeId"},
		{types + "t", `{}`, 400, "/info_job_data_schema"},
		{types + "t", `{"info_job_data_schema":{"type":"nonsense"}}`, 400, "/info_job_data_schema"},
		{types + "t", `{"info_job_data_schema":{"$ref":"other.json"}}`, 400, "other.json"},
		{producers + "p", p.registration("t", "nope"), 404, "nope"},
		{producers + "p", `{"supported_info_types":["t"],"info_job_callback_url":"/job"}`, 400, "/info_job_callback_url"},
		{producers + "p", `{}`, 400, "/supported_info_types"},
		{subscriptions + "s", `{"owner":"o"}`, 400, "/status_result_uri"},
	} {
		f.Put(c.path, c.body).Want(c.status, c.cause)
	}
	f.Delete("/data-consumer/v1/info-jobs").Want(400, "owner")
	f.Get(jobs + "%00").Want(404)
	f.Get(jobs+"j").Want(200, `"old"`)
	p.wantNone()
}

func TestVersions(t *testing.T) {
	f := start(t, nil, "v_1.0.0", "v_1.2.0", "v_1.10.0", "v_2.0.0")
	two := f.register("two", "v_2.0.0")
	f.Put(jobs+"exact", order("v_1.0.0", "o", "{}")).Want(201)
	f.Put(jobs+"resolved", order("v_1.1.5", "o", "{}")).Want(201)
	f.Put(jobs+"none", order("v_1.11.0", "o", "{}")).Want(404)
	f.Get(jobs+"resolved").Want(200, `"v_1.2.0"`)
	f.Get(types + "v_1.1.5").Want(404)

	one := newPeer(t)
	f.Put(producers+"one", one.registration("v_1.10.0")).Want(201)
	one.want("POST /job")
	one.want("POST /job")
	f.Get(producers+"one/info-jobs").Want(200, `"exact"`, `"resolved"`)
	f.Get("/data-producer/v1/info-producers?infoTypeId=v_1.0.0").WantJSON(200, `["one"]`)
	f.Get("/data-consumer/v1/info-types/v_1.0.0").WantJSON(200, `{"job_data_schema":{},"type_status":"ENABLED","no_of_producers":1}`)
	f.Delete(types+"v_1.0.0").Want(409, "one")

	f.Put(jobs+"exact", order("v_2.0.0", "o", "{}")).Want(200)
	two.want("POST /job", `"v_2.0.0"`)
	one.want("DELETE /job/exact")

	f.Delete(producers + "one").Want(204)
	f.Delete(types + "v_1.2.0").Want(204)
	f.Get("/data-consumer/v1/info-jobs").WantJSON(200, `["exact"]`)
	one.wantNone()
}

func TestProducerRefusesOrHangs(t *testing.T) {
	f := start(t, nil, "t", "u")
	p := f.register("p", "t")
	p.status.Store(400)
	f.Put(jobs+"j", order("t", "o", "{}")).Want(201)
	p.want("POST /job")
	p.want("POST /job")
	p.wantNone()
	f.Get(jobs+"j/status").WantJSON(200, `{"info_job_status":"DISABLED","producers":["p"]}`)

	hanging := &peer{url: daemontest.Serve(t, daemontest.Hang)}
	f.Put(producers+"hanging", hanging.registration("u")).Want(201)
	f.Put(jobs+"k", order("u", "o", "{}")).Want(201)
	f.wantStatus("k", "DISABLED")
}

func TestJobListETag(t *testing.T) {
	f := start(t, nil, "t", "u")
	f.register("p", "t")
	etag := f.Get(producers + "p/info-jobs").Header.Get("ETag")
	after := func(change daemontest.Reply, status int) {
		t.Helper()
		if change.Status/100 != 2 {
			t.Fatal(change.Body)
		}
		etag = f.WithHeader("If-None-Match", etag).Get(producers + "p/info-jobs").Want(status).Header.Get("ETag")
	}
	after(f.Put(jobs+"other", order("u", "o", "{}")), 304)
	after(f.Put(jobs+"j", order("t", "o", "{}")), 200)
	after(f.Put(jobs+"j", order("t", "o", `{"n":1}`)), 200)
	after(f.Delete(jobs+"j"), 200)
	after(f.Put(producers+"p", newPeer(t).registration("t", "u")), 200)
	after(f.Get("/status"), 304)
}

func TestJobsAreDeletedByOwner(t *testing.T) {
	f := start(t, nil, "t")
	p := f.register("p", "t")
	const n = 100
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { f.Put(fmt.Sprint(jobs, i), order("t", "many", `{"pad":"`+strings.Repeat("x", 2000)+`"}`)) })
	}
	wg.Wait()
	f.Put(jobs+"kept", order("t", "other", "{}")).Want(201)
	var listed []ics.Job
	f.Get(producers + "p/info-jobs").Decode(&listed)
	if len(listed) != n+1 {
		t.Fatalf("%d jobs are listed", len(listed))
	}
	f.Delete("/data-consumer/v1/info-jobs?owner=many").Want(204)
	f.Get("/data-consumer/v1/info-jobs").WantJSON(200, `["kept"]`)
	stopped := map[string]bool{}
	for len(stopped) < n {
		if call := await.Receive(t, p.calls); call.Method == "DELETE" {
			stopped[call.Target] = true
		}
	}
}

func TestRecreatedJobIsStoppedFirst(t *testing.T) {
	f := start(t, nil, "t")
	p := f.register("p", "t")
	for range 20 {
		f.Put(jobs+"j", order("t", "o", "{}")).Want(201)
		f.Delete(jobs + "j").Want(204)
	}
	for range 20 {
		p.want("POST /job")
		p.want("DELETE /job/j")
	}
}

func TestAuthorization(t *testing.T) {
	asked := make(chan string, 100)
	provider := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		asked <- string(body)
		var q struct {
			Input struct {
				Access     string                `json:"access_type"`
				Token      string                `json:"auth_token"`
				Definition struct{ Secret bool } `json:"job_definition"`
			}
		}
		_ = json.Unmarshal(body, &q)
		if q.Input.Token == "breaks" {
			http.Error(w, "private", http.StatusInternalServerError)
			return
		}
		fmt.Fprintf(w, `{"result": %t}`, q.Input.Token == "admin" || q.Input.Token == "user" && !q.Input.Definition.Secret)
	})
	f := start(t, daemontest.Env{"APP_INFO_JOB_AUTHORIZATION_AGENT": provider}, "t")
	admin, user := f.WithHeader("Authorization", "Bearer admin"), f.WithHeader("Authorization", "bearer user")
	admin.Put(jobs+"secret", order("t", "o", `{"secret":true}`)).Want(201)
	if got, want := <-asked, `{"input":{"access_type":"WRITE","auth_token":"admin","info_type_id":"t","job_definition":{"secret":true}}}`; got != want {
		t.Errorf("asked %s, want %s", got, want)
	}
	user.Put(jobs+"open", order("t", "o", `{}`)).Want(201)
	user.Get(eiJobs + "open").Want(200)
	f.Put(jobs+"new", order("t", "o", `{}`)).Want(401, "WRITE")
	user.Get(jobs+"secret").Want(401, "READ")
	user.Get(eiJobs + "secret").Want(401)
	user.Delete(eiJobs + "secret").Want(401)
	user.Delete("/data-consumer/v1/info-jobs?owner=o").Want(401)
	if reply := f.WithHeader("Authorization", "Bearer breaks").Get(jobs+"open").Want(503, "no verdict"); strings.Contains(reply.Body, "private") {
		t.Errorf("the provider's answer was passed on: %s", reply.Body)
	}
	f.Get("/data-consumer/v1/info-jobs").WantJSON(200, `["open","secret"]`)
	admin.Delete("/data-consumer/v1/info-jobs?owner=o").Want(204)
	f.Get("/data-consumer/v1/info-jobs").WantJSON(200, `[]`)
}
