package api

import (
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/dmaap"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/stall"
)

// receiptWait is how long a group waits for a consumer that may have died with its messages.
const receiptWait = 5 * time.Second

var errNotAcknowledged = errors.New("the consumer did not acknowledge its messages")

// receipts are the answers that wait to be acknowledged, at most one for each cursor; see package dmaap.
type receipts struct {
	open sync.Map // of chan struct{}, by receipt
}

// acknowledge passes over a receipt that is not open. Its messages come again.
func (r *receipts) acknowledge(receipt string) {
	if acknowledged, open := r.open.LoadAndDelete(receipt); open {
		close(acknowledged.(chan struct{}))
	}
}

// takeWithReceipt answers a poll, and returns while the group's cursor is still held for the acknowledgement.
// That comes with the next poll, perhaps on this connection, which serves none until the handler has returned.
func (h handlers) takeWithReceipt(c *gin.Context, take func(deliver func([]kafka.Record) error) error) error {
	outcome := make(chan error, 2) // the first is the request's
	go func() {
		outcome <- take(func(records []kafka.Record) error {
			if len(records) == 0 {
				return h.deliver(c, records)
			}
			receipt, acknowledged := rand.Text(), make(chan struct{})
			h.receipts.open.Store(receipt, acknowledged)
			defer h.receipts.open.Delete(receipt)
			c.Header(dmaap.ReceiptHeader, receipt)
			if err := h.deliver(c, records); err != nil {
				return err
			}
			outcome <- nil // c must not be used from here on

			waiting, cancel := stall.WithTimeout(context.Background(), receiptWait)
			defer cancel()
			select {
			case <-acknowledged:
				return nil
			case <-waiting.Done():
			case <-h.Stopping:
			}
			return errNotAcknowledged
		})
	}()
	return <-outcome
}
