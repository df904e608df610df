package harness

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"mime/multipart"
	"testing/fstest"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

// Onboard gives clamp-participant-k8s a chart with one template, under this info and with these values.
func (d *Daemon) Onboard(info, template, values string) daemontest.Reply {
	var archive, body bytes.Buffer // writing to them cannot fail
	zipped := gzip.NewWriter(&archive)
	files := tar.NewWriter(zipped)
	_ = files.AddFS(fstest.MapFS{
		"small/Chart.yaml":         {Data: []byte("apiVersion: v2\nname: small\nversion: 1.0.0\n")},
		"small/templates/one.yaml": {Data: []byte(template)},
	})
	_, _ = files.Close(), zipped.Close()

	form := multipart.NewWriter(&body)
	for name, text := range map[string]string{"chart": archive.String(), "info": info, "values": values} {
		_ = form.WriteField(name, text)
	}
	_ = form.Close()
	return d.WithHeader("Content-Type", form.FormDataContentType()).Post("/onap/k8sparticipant/helm/onboard/chart", body.String())
}
