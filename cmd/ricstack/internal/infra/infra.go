// Package infra is "ricstack infra": the embedded Kafka-protocol broker and NATS, as one daemon.
package infra

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/kafka/devbroker"
)

type options struct {
	kafka, advertise, nats string
	retentionMiB           int
	stop                   context.CancelFunc
}

// Command returns the command.
func Command() *cobra.Command {
	var (
		opts          options
		dir, httpAddr string
	)
	cmd := &cobra.Command{
		Use: "infra", Short: "Run the embedded Kafka-protocol broker and NATS alone, for development", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if opts.kafka == "" && opts.nats == "" {
				return errors.New("--kafka and --nats are both empty, which leaves nothing to run")
			}
			if opts.retentionMiB < 1 || opts.retentionMiB > 1<<20 {
				return fmt.Errorf("--retention-mib %d: want 1 to %d", opts.retentionMiB, 1<<20)
			}
			ctx, stop := context.WithCancel(cmd.Context())
			defer stop()
			opts.stop = stop
			d, err := daemon.Service[options]{Name: "infra", Config: opts, Setup: setUp}.New(daemon.Process{
				Args:   []string{"--data-dir", dir, "--listen-addr", httpAddr},
				Getenv: os.Getenv, Stdout: cmd.OutOrStdout(), Stderr: cmd.ErrOrStderr(),
			})
			if err != nil {
				return err
			}
			return d.Run(ctx)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&opts.kafka, "kafka", "127.0.0.1:9092", "`host:port` for Kafka clients; empty turns the broker off")
	flags.StringVar(&opts.nats, "nats", "127.0.0.1:4222", "`host:port` for NATS clients; empty turns NATS off")
	flags.StringVar(&dir, "data", cmp.Or(os.Getenv("DATA_DIR"), "data"), "`folder` for topics and offsets [$DATA_DIR]")
	flags.StringVar(&httpAddr, "http", cmp.Or(os.Getenv("LISTEN_ADDR"), "127.0.0.1:0"), "`host:port` for /readyz and /metrics [$LISTEN_ADDR]")
	flags.StringVar(&opts.advertise, "kafka-advertise", "", "`host:port` at which clients reach the broker, if that is not --kafka")
	flags.IntVar(&opts.retentionMiB, "retention-mib", devbroker.DefaultRetention>>20, "size past which a partition's oldest records go")
	return cmd
}

func setUp(d *daemon.Daemon, opts options) error {
	if opts.kafka != "" {
		broker, err := devbroker.Start(devbroker.Options{
			Addr: opts.kafka, Advertise: opts.advertise, Dir: filepath.Join(d.DataDir, "kafka"), Retention: opts.retentionMiB << 20, Log: d.Log,
		})
		if err != nil {
			return err
		}
		context.AfterFunc(broker.Failed(), opts.stop)
		d.Defer("Kafka", func(context.Context) error {
			broker.Close()
			return context.Cause(broker.Failed())
		})
		d.Log.WithField("addr", broker.Addr()).Info("Kafka is listening")
	}
	if opts.nats != "" {
		return startNATS(d, opts.nats)
	}
	return nil
}
