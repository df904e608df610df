package recovery

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

func awaitCatalogueWrite(t *testing.T, catalogue *harness.Daemon, name string) {
	t.Helper()
	await.NoError(t, func() error {
		if reply := catalogue.Put("/services/"+name, `{"version": "1"}`); reply.Status/100 != 2 {
			return fmt.Errorf("got %d %s", reply.Status, reply.Body)
		}
		return nil
	})
}

// The URL names both servers, so while the primary is down it leads to the standby.
func TestPostgresConnectionsDoNotStayOnStandby(t *testing.T) {
	primary := realtest.Postgres(t)
	t.Parallel()
	standby := primary.Standby(t)
	first := child.Loopback(primary.Port)
	url := strings.Replace(primary.URL(), first, first+","+child.Loopback(standby.Port), 1)
	catalogue := harness.StartDaemon(t, "rapp-catalogue", daemontest.Env{"DATABASE_URL": url})
	awaitCatalogueWrite(t, catalogue, "before")

	primary.Stop()
	for range 3 { // the first may only find its connection broken
		catalogue.Put("/services/during", `{"version": "1"}`).Want(503)
	}
	catalogue.Get("/readyz").Want(503, "database")
	primary.Start()
	awaitCatalogueWrite(t, catalogue, "back")

	primary.Stop()
	catalogue.Await("/readyz", 503, "database")
	standby.Promote()
	awaitCatalogueWrite(t, catalogue, "after")
	catalogue.Get("/readyz").Want(200)
	catalogue.Get("/services").Want(200, `"before"`, `"back"`, `"after"`)
}
