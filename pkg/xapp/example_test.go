package xapp_test

import (
	"context"

	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/subscription"
)

func ExampleApp_Subscribe() {
	xapp.Main(xapp.Spec{Name: "reports", Setup: func(app *xapp.App) error {
		app.Handle(rmr.TypeIndication, func(_ context.Context, m *rmr.Message) error {
			app.Log.Infof("%d bytes from %s", len(m.Payload), m.Meid)
			return nil
		})
		app.Prepare("subscription", func(ctx context.Context) error { // tried until it succeeds
			_, err := app.Subscribe(ctx, subscription.Request{Meid: "gnb_001", RANFunctionID: 2, Details: []subscription.Detail{
				{ID: 1, Trigger: []byte{0x08, 0x03, 0xe7}, Actions: []subscription.Action{{ID: 1, Type: subscription.Report}}},
			}})
			return err
		})
		return nil
	}})
}

func ExampleApp_Pull() {
	xapp.Main(xapp.Spec{Name: "forward", Sends: []rmr.Type{30001}, Setup: func(app *xapp.App) error {
		messages := app.Pull(30000)
		app.Go("main loop", func(context.Context) {
			for m := range messages {
				if err := app.RMR.Send(app.Context(), rmr.NewMessage(30001, m.Payload)); err != nil {
					app.Log.WithError(err).Warn("cannot forward")
				}
			}
		})
		return nil
	}})
}
