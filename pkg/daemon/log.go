package daemon

import (
	"io"
	"os"
	"time"

	"github.com/sirupsen/logrus"
	"golang.org/x/term"

	"github.com/ricstack/ricstack/pkg/redact"
)

// newLogger writes text to a terminal, and JSON to anything else.
func newLogger(out io.Writer, level logrus.Level, secrets redact.Filter) *logrus.Logger {
	log := logrus.New()
	log.SetOutput(secrets.Writer(out))
	log.SetLevel(level)
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		log.SetFormatter(&logrus.TextFormatter{ForceColors: true, FullTimestamp: true, TimestampFormat: time.TimeOnly})
	} else {
		log.SetFormatter(&logrus.JSONFormatter{TimestampFormat: time.RFC3339Nano, DisableHTMLEscape: true})
	}
	return log
}
