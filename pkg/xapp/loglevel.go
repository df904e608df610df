package xapp

import (
	"context"
	"fmt"
	"strconv"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

// followLogLevel obeys the two frameworks' own settings for the log level: controls.logger.level in
// the descriptor, and the option LOG_LEVEL. At the start the variable LOG_LEVEL wins over both; after
// that, the latest change.
func (a *App) followLogLevel() error {
	follower := func() func(text jsondoc.ID) error {
		var last jsondoc.ID
		skip := a.given("LOG_LEVEL")
		return func(text jsondoc.ID) error {
			unchanged := skip || text == last || text == ""
			last = text
			skip = false
			if unchanged {
				return nil
			}
			level, err := parseLogLevel(string(text))
			if err == nil {
				a.Log.SetLevel(level)
			}
			return err
		}
	}
	fromDescriptor, fromOption := follower(), follower()
	a.OnDescriptor(func(_ context.Context, d *descriptor.Descriptor) error {
		var controls struct{ Logger struct{ Level jsondoc.ID } }
		_ = d.DecodeControls(&controls) // the controls are the xApp's own, and may have any shape
		if err := fromDescriptor(controls.Logger.Level); err != nil {
			a.Log.WithError(err).Warn("ignoring controls.logger.level")
		}
		return nil
	})
	if a.Options.metadata.defaults["LOG_LEVEL"] != nil {
		OnOption(a, "LOG_LEVEL", func(_ context.Context, text jsondoc.ID) error { return fromOption(text) })
	}
	return nil
}

// parseLogLevel reads a name, a level of O-RAN SC's mdclog (1 to 4), or one of Python's (10 to 50).
func parseLogLevel(text string) (logrus.Level, error) {
	n, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil:
		if level, err := logrus.ParseLevel(text); err == nil {
			return max(level, logrus.ErrorLevel), nil
		}
		return 0, fmt.Errorf("%q is not a log level", text)
	case n == 1, n > 30:
		return logrus.ErrorLevel, nil
	case n == 2, n > 20:
		return logrus.WarnLevel, nil
	case n == 3, n > 10:
		return logrus.InfoLevel, nil
	}
	return logrus.DebugLevel, nil
}
