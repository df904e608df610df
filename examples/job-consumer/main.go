// job-consumer orders data from ICS, and prints what arrives until it is interrupted.
//
//	job-consumer -type STD_Fault_Messages -definition '{"filter": "CRITICAL"}'
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"
	"unicode"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/ics"
)

func main() {
	var (
		icsURL     = flag.String("ics", cmp.Or(os.Getenv("ICS_URL"), ics.DefaultURL), "where ICS is")
		typeID     = flag.String("type", "STD_Fault_Messages", "the information type")
		definition = flag.String("definition", "{}", "the job's definition, as JSON")
		id         = flag.String("id", "job-consumer", "the job's id")
		addr       = flag.String("listen", "127.0.0.1:0", "host:port at which the producer can reach this program")
	)
	flag.Parse()
	order := ics.Order{TypeID: *typeID, Owner: "job-consumer", Definition: json.RawMessage(*definition)}
	if err := consume(ics.NewClient(*icsURL, httpcall.New(15*time.Second)), *id, order, *addr); err != nil {
		log.Fatal(err)
	}
}

func consume(client ics.Client, id string, order ics.Order, addr string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	server := &http.Server{Handler: http.HandlerFunc(show), ReadHeaderTimeout: 10 * time.Second}
	defer server.Close()
	go func() { _ = server.Serve(listener) }()

	order.ResultURI = "http://" + listener.Addr().String()
	if err := client.PutJob(ctx, id, order); err != nil {
		return err
	}
	if status, err := client.JobStatus(ctx, id); err == nil {
		log.Printf("job %s is %s; its producers are %q", id, status.Status, status.Producers)
	}
	<-ctx.Done()
	return client.DeleteJob(context.Background(), id)
}

// show prints a delivery on one line, without anything that a terminal would act on.
func show(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	fmt.Println(strings.Join(strings.FieldsFunc(string(body), unicode.IsControl), " "))
}
