package deploy

import (
	"errors"
	"strings"
	"testing"
)

func TestLoad(t *testing.T) {
	m, err := Load()
	if err != nil {
		t.Fatal(err)
	}
	if first, last := m[0].Name, m[len(m)-1].Name; first != Infra || last != Gateway {
		t.Errorf("the manifest goes from %s to %s; the brokers must start first, and the gateway must stop first", first, last)
	}
}

func TestParseNamesEachMistake(t *testing.T) {
	const others = `
a: {job: j, port: 1000, rmr: 1001, paths: [/a/b], ric: {name: r}, diagram: {cell: [0, 0]}}
sim: {job: j, port: 1002, compose: {profile: simulators}}
tool: {job: j, port: 1003, only: [local]}
`
	const valid = "job: j, port: 2000, "
	for _, tc := range []struct{ fields, want string }{
		{"port: 2000", "daemons.yaml:5: x: job is missing"},
		{"job: j", "port is missing"},
		{"job: j, port: http", "line 5: cannot unmarshal"},
		{"job: j, port: 70000", "from 1 to 65535"},
		{"job: j, port: 1001", "tcp port 1001 of the local stack already belongs to a.rmr; move it with local.ports"},
		{"job: j, port: 1000, local: {ports: {http: 2000}}", "tcp port 1000 of the compose host already belongs to a"},
		{valid + "prot: 1", `line 5: unknown key "prot"`},
		{valid + "local: {optinal: true}", `line 5: unknown key "optinal"`},
		{valid + "only: [helm]", `"helm" is not one of [local compose chart]`},
		{valid + "uses: [postgress]", `"postgress" is not one of`},
		{valid + "uses: [routes]", "needs an rmr port"},
		{valid + "volume: 1GB", "not a size"},
		{valid + "volume: 1Gi, uses: [pm]", "already the volume"},
		{valid + "ric: {name: r}", "the RIC name r already belongs to a"},
		{valid + "ports: {e2: {number: 1, protocol: quic, variable: V}}", `"quic" is not one of`},
		{valid + "ports: {e2: {number: 1, protocol: udp}}", "ports.e2.variable is missing"},
		{valid + "ports: {rmr: {number: 1, protocol: tcp, variable: V}}", `"rmr" is reserved`},
		{valid + "local: {ports: {rmr: 1}}", `local.ports: the daemon has no port "rmr"`},
		{valid + "calls: {URL: b}", `calls.URL: the target local has no daemon or port "b"`},
		{valid + "calls: {URL: a.e2}", `no daemon or port "a.e2"`},
		{valid + "calls: {URL: tool}", `the target compose has no daemon or port "tool"`},
		{valid + "needs: [URL]", "URL is not one of its calls"},
		{valid + "local: {without: {b: {V: v}}}", `local.without: there is no daemon "b"`},
		{valid + "compose: {after: [tool]}", `the compose file has no daemon "tool"`},
		{valid + "compose: {after: [sim]}", "only with the profile simulators"},
		{valid + "compose: {after: [x]}", "x waits for x in turn"},
		{valid + "paths: [/a]", "/a overlaps a path of a; leave it out, and use /api/x/a"},
		{valid + "paths: [/gateway/v2]", "the gateway's own"},
		{valid + "paths: [/x/**]", "must be plain segments"},
		{valid + "env: {V: off}", `line 5: write "off" in quotes`},
		{valid + "env: {V: [1]}", "V needs a single value"},
		{valid + "env: {V: 1, V: 2}", "V is set twice"},
		{valid + "env: {V: <file:f>}", "V: <file:f>: the placeholders outside local are"},
		{valid + "env: {V: /config/f}", "env.V is a path in a container"},
		{valid + "local: {env: {V: <addr:b>}}", "local.env.V: <addr:b>: the local stack has no such"},
		{valid + "diagram: {cell: [0, 0]}", "cell [0, 0] already belongs to a"},
		{valid + "diagram: {cell: [5, 0]}", "from [0, 0] to [4, 5]"},
		{valid + "diagram: {arrows: [{to: b}]}", `diagram.arrows.to: there is no daemon "b"`},
	} {
		_, err := Parse([]byte(others + "x: {" + tc.fields + "}"))
		if err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%s: got %v, want an error with %q", tc.fields, err, tc.want)
		}
	}
	for text, want := range map[string]string{
		"":                                "lists no daemons",
		others + "a: {job: j, port: 1}":   `line 5: mapping key "a" already defined at line 2`,
		others + "X_y: {job: j, port: 1}": "lower-case letters",
	} {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := Parse([]byte(others + "x: {" + valid + "ports: {e2: {number: 1000, protocol: udp, variable: V}}}")); err != nil {
		t.Errorf("a UDP port with the number of a TCP port: %v", err)
	}
}

func TestExpand(t *testing.T) {
	resolve := func(kind, argument string) (string, error) {
		if kind == "bad" {
			return "", errors.New("unknown")
		}
		return "<" + argument + kind + ">", nil
	}
	if got, err := Expand("1 < 2, <a>, <b:c> ${D}", resolve); got != "1 < 2, <a>, <cb> ${D}" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := Expand("<a> <bad:x>", resolve); err == nil || err.Error() != "<bad:x>: unknown" {
		t.Errorf("got %v", err)
	}
}
