package xapp

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/settings"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

// Nothing here is dialled: findDeployment only works out addresses.
func TestFindDeployment(t *testing.T) {
	const localRest = " subscriptions=http://127.0.0.1:8088 alarms=,"
	for variables, want := range map[string]string{
		"":                                  "manager=http://127.0.0.1:8080 routes=127.0.0.1:4561" + localRest,
		"KUBERNETES_SERVICE_HOST=10.96.0.1": "manager=http://127.0.0.1:8080 routes=127.0.0.1:4561" + localRest,
		"RMR_RTG_SVC=-1":                    "manager= routes=-1" + localRest,
		"RMR_SEED_RT=routes.rt":             "manager= routes=-1" + localRest,
		"RMR_RTG_SVC=rt:1":                  "manager= routes=rt:1" + localRest,
		"XAPP_MANAGER_URL=none":             "manager= routes=-1" + localRest,
		"XAPP_MANAGER_URL=http://m:1/":      "manager=http://m:1 routes=m:4561" + localRest,
		"XAPP_MANAGER_URL=http://m:1 RMR_RTG_SVC=m:2 SUBSCRIPTION_MANAGER_URL=http://s:3/ric/v1 ALARM_MGR_SERVICE_NAME=a ALARM_MGR_SERVICE_PORT=4": "manager=http://m:1 routes=m:2 subscriptions=http://s:3 alarms=a:4,",
		"HOSTNAME=hw-go SERVICE_RICXAPP_HW_GO_RMR_PORT=tcp://10.0.0.1:4560 RMR_SEED_RT=routes.rt": "manager=http://service-ricplt-appmgr-http.ricplt:8080" +
			" routes=service-ricplt-rtmgr-rmr.ricplt:4561 subscriptions=http://service-ricplt-submgr-http.ricplt:8088" +
			" alarms=service-ricplt-alarmmanager-rmr.ricplt:4560,http://service-ricplt-alarmmanager-http.ricplt:8080",
		"PLT_NAMESPACE=p RMR_RTG_SVC=rt:1 ALARM_MANAGER_URL=http://a": "manager=http://service-p-appmgr-http.p:8080 routes=rt:1" +
			" subscriptions=http://service-p-submgr-http.p:8088 alarms=,http://a",
	} {
		getenv := func(name string) string {
			for variable := range strings.FieldsSeq(variables) {
				if value, ok := strings.CutPrefix(variable, name+"="); ok {
					return value
				}
			}
			return ""
		}
		env := defaultEnvironment(Spec{})
		if err := settings.FromEnv(getenv, &env); err != nil {
			t.Fatal(err)
		}
		p := findDeployment(env, &descriptor.Descriptor{}, getenv)
		got := fmt.Sprintf("manager=%s routes=%s subscriptions=%s alarms=%s,%s", p.managerURL, p.routeService, p.subscriptionURL, p.alarmAddr, p.alarmURL)
		if got != want {
			t.Errorf("with %q:\n got %s\nwant %s", variables, got, want)
		}
	}
}
