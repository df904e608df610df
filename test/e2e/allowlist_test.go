package e2e

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestAllowListRefusesCallback(t *testing.T) {
	t.Parallel()
	listed, other := daemontest.NewSink(t), daemontest.NewSink(t)
	for _, tc := range []struct{ daemon, method, path, body string }{
		{"policy-agent", http.MethodPut, "/a1-policy/v2/services", `{"service_id": "s", "callback_url": %q}`},
		{"ics", http.MethodPut, "/data-consumer/v1/info-type-subscription/s", `{"owner": "o", "status_result_uri": %q}`},
		{"xapp-manager", http.MethodPost, "/ric/v1/subscriptions", `{"data": {"targetUrl": %q, "eventType": "all"}}`},
	} {
		d := harness.StartDaemon(t, tc.daemon, daemontest.Env{"ALLOWED_URLS": listed.URL})
		d.Do(tc.method, tc.path, fmt.Sprintf(tc.body, other.URL)).Want(http.StatusBadRequest, "is not in ALLOWED_URLS")
		d.Do(tc.method, tc.path, fmt.Sprintf(tc.body, listed.URL)).Want(http.StatusCreated)
	}
}
