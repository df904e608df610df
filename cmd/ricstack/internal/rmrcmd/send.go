package rmrcmd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/stall"
)

const payloadHelp = "TYPE is a number or a name such as A1_POLICY_QUERY. PAYLOAD is text, @FILE, or - for standard input."

// A sender is a node, which routes, or a wormhole.
type sender interface {
	Send(context.Context, *rmr.Message) error
	Call(context.Context, *rmr.Message) (*rmr.Message, error)
}

// outgoing holds the flags that send and call share.
type outgoing struct {
	message    rmr.Message
	xid, trace string
	to         string
	config     rmr.Config
	timeout    time.Duration
}

func newOutgoing(cmd *cobra.Command) *outgoing {
	o := new(outgoing)
	cmd.Args = cobra.RangeArgs(1, 2)
	flags := cmd.Flags()
	flags.StringVar(&o.to, "to", "", "send straight to this host:port")
	flags.StringVar(&o.config.RouteFile, "routes", os.Getenv("RMR_SEED_RT"), "or send by this route table [$RMR_SEED_RT]")
	flags.Int32Var(&o.message.SubID, "sub-id", rmr.NoSubID, "subscription id")
	flags.StringVar(&o.message.Meid, "meid", "", "managed element id")
	flags.StringVar(&o.xid, "xid", "", "transaction id")
	flags.StringVar(&o.trace, "trace", "", "trace data")
	flags.StringVar(&o.config.Addr, "listen", "127.0.0.1:0", "the sender's own host:port, to which replies come")
	flags.DurationVar(&o.timeout, "timeout", 5*time.Second, "give up after this long")
	return o
}

// run sets up a node and the message, and hands them to act.
func (o *outgoing) run(cmd *cobra.Command, args []string, act func(context.Context, *rmr.Node, sender) error) (err error) {
	o.message.XID, o.message.Trace = []byte(o.xid), []byte(o.trace)
	o.message.Type, err = rmr.ParseType(args[0])
	if err != nil {
		return err
	}
	if len(args) > 1 {
		o.message.Payload, err = readPayload(cmd, args[1])
		if err != nil {
			return err
		}
	}
	switch {
	case o.to != "":
		o.config.RouteFile = ""
	case o.config.RouteFile == "":
		return errors.New("say where to send: --to HOST:PORT or --routes FILE")
	}
	node, err := rmr.Listen(o.config)
	if err != nil {
		return err
	}
	defer node.Close()
	ctx, cancel := stall.WithTimeout(cmd.Context(), o.timeout)
	defer cancel()
	if o.to == "" {
		if err := node.Ready(); err != nil {
			return err
		}
		return act(ctx, node, node)
	}
	wormhole, err := node.Wormhole(ctx, o.to)
	if err != nil {
		return err
	}
	return act(ctx, node, wormhole)
}

func readPayload(cmd *cobra.Command, arg string) ([]byte, error) {
	if path, isFile := strings.CutPrefix(arg, "@"); isFile {
		return os.ReadFile(path)
	}
	if arg == "-" {
		return io.ReadAll(cmd.InOrStdin())
	}
	return []byte(arg), nil
}

func send() *cobra.Command {
	cmd := &cobra.Command{
		Use: "send TYPE [PAYLOAD]", Short: "Send a message", Long: "Send a message.\n" + payloadHelp,
		Example: `  ricstack rmr send --to 127.0.0.1:4560 1000 hello` + "\n" + `  ricstack rmr send --routes routes.rt --sub-id 20008 20010 @request.json`,
	}
	o := newOutgoing(cmd)
	count := cmd.Flags().Uint("count", 1, "how many copies to send")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return o.run(cmd, args, func(ctx context.Context, node *rmr.Node, via sender) error {
			for range *count {
				if err := via.Send(ctx, &o.message); err != nil {
					return err
				}
			}
			if err := node.Flush(ctx); err != nil {
				return err
			}
			destination := o.to
			if groups, err := node.Groups(&o.message); err == nil {
				destination = describe(groups)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "sent %d of %v to %s\n", *count, rmr.Key{Type: o.message.Type, SubID: o.message.SubID}, destination)
			// Closing while replies come in would reset the connection, and the peer could lose
			// what it has not read yet. So wait for it to hang up, and discard what it sends.
			go func() {
				var discarded rmr.Message
				for node.Receive(ctx, &discarded) == nil {
					continue
				}
			}()
			_ = node.Drain(ctx) // the kernel has everything; a peer that never hangs up is no failure
			return nil
		})
	}
	return cmd
}

func call() *cobra.Command {
	cmd := &cobra.Command{
		Use: "call TYPE [PAYLOAD]", Short: "Send a message and print the reply", Long: "Send a message and print the reply.\n" + payloadHelp,
		Example: `  ricstack rmr call --to 127.0.0.1:4560 RIC_HEALTH_CHECK_REQ`,
	}
	o := newOutgoing(cmd)
	format := show.AddFormat(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return o.run(cmd, args, func(ctx context.Context, _ *rmr.Node, via sender) error {
			reply, err := via.Call(ctx, &o.message)
			if errors.Is(err, rmr.ErrTimeout) {
				return fmt.Errorf("the message was sent, and no reply came within %v", o.timeout)
			} else if err != nil {
				return err
			}
			return printMessage(cmd.OutOrStdout(), reply, format.JSON)
		})
	}
	return cmd
}
