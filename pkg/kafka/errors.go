package kafka

import (
	"context"
	"errors"
	"fmt"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"

	"github.com/ricstack/ricstack/pkg/retry"
)

// explain turns the library's error into one of ours, if there is one for it.
func (c *Client) explain(err error) error {
	var kind error
	switch code(err) {
	case rdkafka.ErrMsgSizeTooLarge, rdkafka.ErrRecordListTooLarge:
		kind = ErrTooLarge
	case rdkafka.ErrUnknownTopic, rdkafka.ErrUnknownTopicOrPart, rdkafka.ErrUnknownPartition, rdkafka.ErrUnknownTopicID:
		kind = ErrNoTopic
	case rdkafka.ErrTopicAlreadyExists:
		kind = ErrTopicExists
	case rdkafka.ErrTopicException, rdkafka.ErrInvalidPartitions, rdkafka.ErrInvalidReplicationFactor:
		kind = ErrBadTopic
	case rdkafka.ErrTopicAuthorizationFailed, rdkafka.ErrGroupAuthorizationFailed, rdkafka.ErrClusterAuthorizationFailed,
		rdkafka.ErrTopicDeletionDisabled, rdkafka.ErrPolicyViolation:
		kind = ErrDenied
	case rdkafka.ErrTimedOut, rdkafka.ErrTimedOutQueue, rdkafka.ErrMsgTimedOut, rdkafka.ErrTransport, rdkafka.ErrAllBrokersDown,
		rdkafka.ErrWaitCoord, rdkafka.ErrRequestTimedOut:
		kind = ErrUnavailable
	}
	switch {
	case awaitingLeader(err):
		return fmt.Errorf("%w: %v", ErrUnavailable, err) //nolint:errorlint // as below
	case kind == ErrUnavailable || errors.Is(err, context.DeadlineExceeded): //nolint:errorlint // kind is never wrapped
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.lastFailure == "" {
			return fmt.Errorf("%w at %s", ErrUnavailable, c.cfg.Brokers)
		}
		return fmt.Errorf("%w at %s; the last failure was: %s", ErrUnavailable, c.cfg.Brokers, c.lastFailure)
	case kind != nil:
		return fmt.Errorf("%w: %v", kind, err) //nolint:errorlint // the library's errors are no part of the API
	}
	return err
}

// awaitingLeader reports whether a broker refused a request only because a partition or a group is between
// leaders, as it is for a moment after a topic has been created.
func awaitingLeader(err error) bool {
	switch code(err) {
	case rdkafka.ErrLeaderNotAvailable, rdkafka.ErrNotLeaderForPartition, rdkafka.ErrOffsetNotAvailable,
		rdkafka.ErrUnknownLeaderEpoch, rdkafka.ErrFencedLeaderEpoch, rdkafka.ErrReplicaNotAvailable,
		rdkafka.ErrCoordinatorNotAvailable, rdkafka.ErrCoordinatorLoadInProgress, rdkafka.ErrNotCoordinator:
		return true
	}
	return false
}

// retryElection repeats a request while a leader is being elected, until ctx ends. The library does not
// repeat these requests by itself.
func retryElection(ctx context.Context, request func() error) error {
	pause := retry.Backoff{Min: 10 * time.Millisecond, Max: 500 * time.Millisecond}
	for {
		if err := request(); !awaitingLeader(err) || !pause.Wait(ctx, nil) {
			return err
		}
	}
}

func code(err error) rdkafka.ErrorCode {
	e, _ := errors.AsType[rdkafka.Error](err)
	return e.Code()
}
