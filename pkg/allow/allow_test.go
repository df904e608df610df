package allow_test

import (
	"errors"
	"net/netip"
	"net/url"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/allow"
)

func list(t *testing.T, text string) allow.List {
	t.Helper()
	l, err := allow.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func TestCheckURL(t *testing.T) {
	for _, tc := range []struct{ allowed, yes, no string }{
		{"", "http://a.example/x sftp://10.1.2.3/f http://127.0.0.1:1 http://[::1]/",
			"http://169.254.169.254/ http://169.254.0.1:8080 http://[fe80::1%25eth0]/ http://[::ffff:169.254.1.1]/ http://[fd00:ec2::254]/ sftp://u:p@169.254.1.1/"},
		{"https://a.example", "https://a.example https://A.Example.:443/x?y https://u:p@a.example/",
			"http://a.example https://a.example:444 https://a.example.evil.example https://ba.example https://a.example@b.example https://b.example/a.example"},
		{"*.example", "http://a.example:1 sftp://b.a.example/f", "http://example http://aexample http://a.example.com"},
		{"http://a.example:*/hooks/", "http://a.example/hooks http://a.example:9/hooks/x",
			"http://a.example/ http://a.example/hooksx http://a.example/hooks/../admin http://a.example/hooks/%2e%2e/admin http://a.example/hooks/..;/admin http://a.example/hooks/%252e%252e/admin"},
		{"10.0.0.0/8, [::1]:80 fd12::1", "http://10.9.9.9:7 http://[::ffff:10.0.0.1]/ http://[::1] https://[fd12::1]:8", "http://11.0.0.1 http://10.example http://[::1]:81 http://167772161"},
		{"* 0.0.0.0/0 ::/0", "http://a.example http://10.0.0.1", "http://169.254.169.254 http://[fe80::1]"},
		{"*,169.254.1.1,fe80::/64", "http://a.example http://169.254.1.1:9 http://[fe80::1%25eth0]", "http://169.254.1.2"},
	} {
		rule := allow.Rule{Allowed: list(t, tc.allowed)}
		for want, urls := range map[bool]string{true: tc.yes, false: tc.no} {
			for text := range strings.FieldsSeq(urls) {
				u, err := url.Parse(text)
				if err != nil {
					t.Fatal(err)
				}
				if err := rule.CheckURL(u); want && err != nil || !want && !errors.Is(err, allow.ErrRefused) {
					t.Errorf("with ALLOWED_URLS=%q, %s gives %v", tc.allowed, text, err)
				}
			}
		}
	}
}

func TestPeersAreAllowedAndDoNotRestrict(t *testing.T) {
	peer, other := &url.URL{Scheme: "https", Host: "ics:8083"}, &url.URL{Scheme: "https", Host: "b.example", Path: "/secret"}
	rule := allow.Rule{Peers: list(t, "https://ics:8083")}
	if err := errors.Join(rule.CheckURL(peer), rule.CheckURL(other)); err != nil {
		t.Error(err)
	}
	rule.Allowed = list(t, "a.example")
	if err := rule.CheckURL(peer); err != nil {
		t.Error(err)
	}
	if err := rule.CheckURL(other); err == nil || err.Error() != "this URL at https://b.example is not in ALLOWED_URLS" {
		t.Errorf("got %v", err)
	}
}

func TestLinkLocalAddressBehindAName(t *testing.T) {
	rule := allow.Rule{Allowed: list(t, "*.example")}
	if err := rule.CheckAddr(netip.MustParseAddr("169.254.169.254")); !errors.Is(err, allow.ErrRefused) {
		t.Errorf("got %v", err)
	}
	if err := rule.CheckAddr(netip.MustParseAddr("192.0.2.1")); err != nil {
		t.Error(err)
	}
}

func TestBadPatterns(t *testing.T) {
	for text, want := range map[string]string{
		"a, https://u:p@b": "item 2: a pattern has no user", "ftp://a": `the scheme "ftp"`, "a:http": `the port "http"`, "a:70000": "the port",
		"a*.example": "the host", "https://": "the host", "*.": "the host", "a/b/*": `needs no "*"`,
	} {
		if _, err := allow.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzList(f *testing.F) {
	f.Add("https://*.example:*/a,10.0.0.0/8 [::1]:80", "https://b.example/a/c")
	f.Fuzz(func(t *testing.T, patterns, target string) {
		l, listErr := allow.Parse(patterns)
		u, err := url.Parse(target)
		if listErr == nil && err == nil && !l.IsEmpty() && !l.Matches(u) && (allow.Rule{Allowed: l}).CheckURL(u) == nil {
			t.Errorf("%q allows %q without matching it", patterns, target)
		}
	})
}
