package settings_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/ricstack/ricstack/pkg/settings"
)

type limits struct {
	Every time.Duration `env:"EVERY"`
	Count int           `env:"COUNT"`
}

func (l limits) Validate() error {
	if l.Count < 0 {
		return errors.New("COUNT is negative")
	}
	return nil
}

type config struct {
	File   string `env:"CONFIG_FILE,APP_FILEPATH"`
	Quiet  bool   `env:"QUIET"`
	Limits limits
}

func load(env map[string]string, args ...string) (config, error) {
	c := config{File: "default", Limits: limits{Count: 3}}
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	set := settings.Bind(flags, &c)
	err := errors.Join(flags.Parse(args), set.Resolve(func(name string) string { return env[name] }))
	return c, err
}

func TestPrecedence(t *testing.T) {
	both := map[string]string{"CONFIG_FILE": "ours", "APP_FILEPATH": "theirs"}
	for _, tc := range []struct {
		env  map[string]string
		args []string
		want config
	}{
		{want: config{File: "default", Limits: limits{Count: 3}}},
		{env: map[string]string{"APP_FILEPATH": "theirs", "EVERY": "2m"}, want: config{File: "theirs", Limits: limits{2 * time.Minute, 3}}},
		{env: both, want: config{File: "ours", Limits: limits{Count: 3}}},
		{env: both, args: []string{"--config-file", "flag", "--quiet", "--count=0"}, want: config{File: "flag", Quiet: true}},
	} {
		if got, err := load(tc.env, tc.args...); err != nil || got != tc.want {
			t.Errorf("%v %v: got %+v, %v", tc.env, tc.args, got, err)
		}
	}
}

func TestBadValuesAreAllNamed(t *testing.T) {
	_, err := load(map[string]string{"EVERY": "60", "QUIET": "maybe", "COUNT": "-1"})
	for _, want := range []string{`EVERY="60": want a duration`, `QUIET="maybe": want true or false`, "COUNT is negative"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q in it", err, want)
		}
	}
}
