package kafka_test

import (
	"context"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
)

func TestOverlapCommitsUpToFirstOpenTask(t *testing.T) {
	client := newClient(t)
	sub := kafka.Subscription{Topics: []string{client.NewTopic(1)}, Group: kafkatest.Topic(t), FromStart: true}
	// round takes the tasks that are wanted, finishes some in the order given, and stops.
	round := func(want string, finish ...int) {
		t.Helper()
		ctx, stop := context.WithCancel(t.Context())
		arrived, ended := make(chan kafka.Task, 10), make(chan struct{})
		go func() {
			defer close(ended)
			client.Consumer(sub).Overlap(ctx, func(_ context.Context, tasks []kafka.Task) {
				for _, task := range tasks {
					arrived <- task
				}
			})
		}()
		var tasks []kafka.Task
		for _, value := range strings.Split(want, "") {
			tasks = append(tasks, await.Receive(t, arrived))
			if string(tasks[len(tasks)-1].Value) != value {
				t.Fatalf("got %s, want %s of %s", tasks[len(tasks)-1].Value, value, want)
			}
		}
		stop()
		for _, i := range finish {
			tasks[i].Done()
		}
		await.Receive(t, ended)
	}
	client.Send(sub.Topics[0], "a", "b", "c", "d", "e")
	round("abcde", 4, 1, 2, 0)
	round("de", 1, 0)
	client.Send(sub.Topics[0], "f")
	round("f", 0)
}

func TestScanEndsAtTheEnd(t *testing.T) {
	client := newClient(t)
	topic, empty := client.NewTopic(1), client.NewTopic(3)
	client.Send(topic, "a", "b", "c", "d")
	for _, c := range []struct {
		topic string
		from  map[int32]int64
		stop  string
		want  string
	}{{topic, nil, "", "abcd"}, {topic, map[int32]int64{0: 1}, "c", "bc"}, {topic, map[int32]int64{0: 9, 5: 0}, "", ""}, {empty, nil, "", ""}} {
		got := ""
		must(t, client.Scan(t.Context(), c.topic, c.from, func(r kafka.Record) bool {
			got += string(r.Value)
			return string(r.Value) != c.stop
		}))
		if got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
