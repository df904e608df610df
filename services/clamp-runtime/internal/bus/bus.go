// Package bus hands the participants' records on the topic to the runtime.
package bus

import (
	"context"
	"errors"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/loops"
)

// Handler returns the consumer's handler. It counts and skips a record that is no message.
func Handler(r *loops.Runtime, log logrus.FieldLogger, dropped func(reason string, n int)) kafka.Handler {
	return func(ctx context.Context, records []kafka.Record) error {
		var deliveries []loops.Delivery
		for _, record := range records {
			switch m, err := clamp.ParseMessage(record.Value, loops.Inbound...); {
			case err == nil:
				deliveries = append(deliveries, loops.Delivery{Message: m, Partition: record.Partition, Position: loops.Position{Offset: record.Offset, Millis: record.Time.UnixMilli()}})
			case !errors.Is(err, clamp.ErrOtherType):
				log.WithError(err).WithField("offset", record.Offset).Warn("skipped a record that is not a valid CLAMP message")
				dropped("bad_message", 1)
			}
		}
		if len(deliveries) == 0 {
			return nil
		}
		return r.Receive(ctx, deliveries)
	}
}
