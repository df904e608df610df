package rmrcmd

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/stall"
)

type listener struct {
	count        uint
	timeout      time.Duration
	replyType    string
	replyPayload string
	format       *show.Format
}

func listen() *cobra.Command {
	var l listener
	cmd := &cobra.Command{
		Use:     "listen [[HOST:]PORT]",
		Short:   "Print the messages that arrive on a port; by default 4560 on loopback",
		Example: "  ricstack rmr listen\n  ricstack rmr listen 4570 --reply 101 --reply-payload OK",
		Args:    cobra.MaximumNArgs(1),
		RunE:    l.run,
	}
	flags := cmd.Flags()
	flags.UintVar(&l.count, "count", 0, "end after this many messages")
	flags.DurationVar(&l.timeout, "timeout", 0, "end after this long; a failure if --count was not reached")
	flags.StringVar(&l.replyType, "reply", "", "answer each message with one of this type")
	flags.StringVar(&l.replyPayload, "reply-payload", "", "the answer's payload, as text or @FILE; by default the message's own")
	l.format = show.AddFormat(cmd)
	return cmd
}

func (l *listener) run(cmd *cobra.Command, args []string) error {
	addr := strconv.Itoa(rmr.DefaultPort)
	if len(args) > 0 {
		addr = args[0]
	}
	if port, err := strconv.Atoi(addr); err == nil {
		addr = child.Loopback(port)
	}
	reply, err := l.replier(cmd)
	if err != nil {
		return err
	}
	node, err := rmr.Listen(rmr.Config{Addr: addr, Dropped: func(reason string, n int) { cmd.PrintErrf("dropped %d: %s\n", n, reason) }})
	if err != nil {
		return err
	}
	defer node.Close()
	cmd.PrintErrln("listening on", node.Addr())
	ctx := cmd.Context()
	if l.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = stall.WithTimeout(ctx, l.timeout)
		defer cancel()
	}

	var m rmr.Message
	var got uint
	for l.count == 0 || got < l.count {
		if ctx.Err() != nil || node.Receive(ctx, &m) != nil {
			break
		}
		got++
		if err := printMessage(cmd.OutOrStdout(), &m, l.format.JSON); err != nil {
			return err
		}
		if err := reply(ctx, node, &m); err != nil {
			cmd.PrintErrln("cannot reply:", show.Safe(err.Error()))
		}
	}
	if got < l.count && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return fmt.Errorf("%d of %d messages came within %v", got, l.count, l.timeout)
	}
	return nil
}

func (l *listener) replier(cmd *cobra.Command) (func(context.Context, *rmr.Node, *rmr.Message) error, error) {
	if l.replyType == "" {
		return func(context.Context, *rmr.Node, *rmr.Message) error { return nil }, nil
	}
	t, badType := rmr.ParseType(l.replyType)
	fixed, badPayload := readPayload(cmd, l.replyPayload)
	return func(ctx context.Context, node *rmr.Node, m *rmr.Message) error {
		if cmd.Flags().Changed("reply-payload") {
			return node.Reply(ctx, m, t, fixed)
		}
		return node.Reply(ctx, m, t, m.Payload)
	}, errors.Join(badType, badPayload)
}
