package controlloop_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/controlloop"
)

func ExampleBuilder() {
	b := controlloop.NewBuilder(controlloop.Loop{Name: "Heal", Timeout: 2400, Resources: []controlloop.Resource{{Name: "vCU", Type: "VF"}}})
	vm := controlloop.Target{Type: "VM"}
	restart := b.Trigger(controlloop.Policy{ID: "restart", Actor: "APPC", Recipe: "Restart", Target: vm, Retry: 2, Timeout: 300})
	b.After(restart, controlloop.Policy{ID: "rebuild", Actor: "APPC", Recipe: "Rebuild", Target: vm, Timeout: 600},
		controlloop.FailureRetries, controlloop.FailureTimeout)
	yaml, problems := b.Build()
	fmt.Println(len(problems), "problems")

	file, _ := controlloop.Parse(yaml)
	fmt.Print(file.Loops[0].Mermaid())
	// Output:
	// 0 problems
	// flowchart TD
	//     onset(["ONSET<br/>Heal"])
	//     p1["restart<br/>APPC Restart, up to 3 attempts"]
	//     p2["rebuild<br/>APPC Rebuild"]
	//     final_success(["final_success"])
	//     final_failure(["final_failure"])
	//     onset --> p1
	//     p1 -->|"success"| final_success
	//     p1 -->|"failure_retries<br/>failure_timeout"| p2
	//     p1 -->|"failure_exception<br/>failure_guard"| final_failure
	//     p2 -->|"success"| final_success
	//     p2 -->|"failure<br/>failure_timeout<br/>failure_exception<br/>failure_guard"| final_failure
}

func TestBuilderWritesDocumentedPolicies(t *testing.T) {
	want := parse(t, string(read(t, "service.yaml"))).Loops[0]
	b := controlloop.NewBuilder(controlloop.Loop{Name: want.Name, Version: "1.0.0", Timeout: 1200, Services: want.Services, Resources: want.Resources})
	policy := func(n int, recipe string, retry, timeout int) controlloop.Policy {
		return controlloop.Policy{
			ID: fmt.Sprintf("unique-policy-id-%d-%s", n, strings.ToLower(recipe)), Name: recipe + " Policy",
			Actor: "APPC", Recipe: recipe, Target: controlloop.Target{Type: "VM"}, Retry: retry, Timeout: timeout,
		}
	}
	failures := []controlloop.Result{controlloop.Failure, controlloop.FailureRetries, controlloop.FailureTimeout}
	rebuild := b.After(b.Trigger(policy(1, "Restart", 2, 300)), policy(2, "Rebuild", 0, 600), failures...)
	b.After(rebuild, policy(3, "Migrate", 0, 600), failures...)
	text, _ := b.Build()
	equal(t, want, parse(t, string(text)).Loops[0])
	equal(t, 3, strings.Count(string(text), "failure_exception: final_failure_exception"))

	want = parse(t, string(read(t, "open.yaml"))).Loops[0]
	text, _ = controlloop.NewBuilder(controlloop.Loop{Name: want.Name, Version: "1.0.0", Services: want.Services, Resources: want.Resources}).Build()
	equal(t, want, parse(t, string(text)).Loops[0])
}

func TestBuilderReportsMistakes(t *testing.T) {
	b := controlloop.NewBuilder(controlloop.Loop{Name: "L"})
	first := b.Trigger(controlloop.Policy{Actor: "APPC", Recipe: "Restart"})
	b.After("absent", controlloop.Policy{ID: "x", Actor: "APPC", Target: controlloop.Target{Type: "VM"}}, controlloop.Failure)
	b.Link(first, "x", "boredom")
	_, problems := b.Build()
	for _, want := range []string{`there is no policy "absent"`, `there is no result "boredom"`, first + `" has no target`, `"x" has no recipe`} {
		if !strings.Contains(fmt.Sprint(problems.Err()), want) {
			t.Errorf("want %q in %v", want, problems)
		}
	}
}

func TestGraphShowsAbatementAndEscapesText(t *testing.T) {
	b := controlloop.NewBuilder(controlloop.Loop{Name: "a\"]\n<b>#1;"})
	pnf := controlloop.Target{Type: "PNF"}
	b.Trigger(controlloop.Policy{ID: "end", Actor: "A1", Recipe: "PutPolicy", Target: pnf})
	b.OnAbated(controlloop.Policy{ID: "abated", Actor: "A1", Recipe: "DeletePolicy", Target: pnf})
	text, _ := b.Build()
	graph := parse(t, string(text)).Loops[0].Mermaid()
	for _, want := range []string{`"ONSET<br/>a#34;#93;#10;#60;b#62;#35;1#59;"`, `p1 -->|"success"| abated`, "abated --> p2", `p2 -->|"success"| final_success`} {
		if !strings.Contains(graph, want) {
			t.Errorf("want %s in\n%s", want, graph)
		}
	}
}
