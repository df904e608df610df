package xapp

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"runtime/pprof"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/prometheus/common/expfmt"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	symptomsPath = "/ric/v1/symptomdata"
	// symptomWait is how long the collection waits for the running callback. A stuck callback is one of
	// the faults that it is for.
	symptomWait = 2 * time.Second
)

type symptoms struct {
	patterns   []string
	collectors []func(ctx context.Context, from, to time.Time) (map[string][]byte, error)
}

// SymptomFiles adds the files that match these patterns (see [filepath.Glob]) to the symptom data, if
// they were last written within the period that is asked for. It is for Setup only.
func (a *App) SymptomFiles(patterns ...string) {
	a.inSetup("SymptomFiles")
	a.symptoms.patterns = append(a.symptoms.patterns, patterns...)
}

// OnSymptoms adds what f returns, by file name, to the symptom data of a period.
func (a *App) OnSymptoms(f func(ctx context.Context, from, to time.Time) (map[string][]byte, error)) {
	a.inSetup("OnSymptoms")
	a.symptoms.collectors = append(a.symptoms.collectors, f)
}

// serveSymptoms sends a zip file. It holds no variables, endpoints or options, any of which may be a
// secret. What cannot be collected is named in errors.txt, and the rest is still sent.
func (a *App) serveSymptoms(c *gin.Context) error {
	from, err := timeParameter(c, "fromTime", time.Unix(0, 0))
	if err != nil {
		return err
	}
	to, err := timeParameter(c, "toTime", time.Now())
	if err != nil {
		return err
	}
	c.Header("Content-Type", "application/zip")
	c.Header("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{
		"filename": a.Name + time.Now().UTC().Format("-symptomdata-2006-01-02-15-04-05.zip"),
	}))
	ctx := c.Request.Context()
	z := &archive{zip: zip.NewWriter(c.Writer)}
	z.addBytes("descriptor.json", a.Descriptor().JSON, nil)
	z.add("goroutines.txt", func(w io.Writer) error { return pprof.Lookup("goroutine").WriteTo(w, 2) })
	z.add("metrics.txt", a.writeMetrics)
	routes, err := a.RMR.Table().Format("")
	z.addBytes("routes.rt", routes, err)
	readiness, err := jsondoc.Encode(a.Readiness(ctx))
	z.addBytes("readiness.json", readiness, err)
	a.addCollected(ctx, z, from, to)
	for _, pattern := range a.symptoms.patterns {
		z.addFiles(pattern, from, to)
	}
	if len(z.failures) > 0 {
		z.addBytes("errors.txt", []byte(strings.Join(z.failures, "\n")+"\n"), nil)
	}
	return z.zip.Close()
}

// timeParameter takes the name as O-RAN SC's Python framework and its Go framework spell it.
func timeParameter(c *gin.Context, name string, absent time.Time) (time.Time, error) {
	text := c.Query(name)
	if text == "" {
		text = c.Query(strings.ToLower(name))
	}
	if text == "" {
		return absent, nil
	}
	seconds, err := strconv.ParseUint(text, 10, 35)
	if err != nil {
		return absent, httpapi.Errorf(http.StatusBadRequest, "%s=%.40q: want seconds since 1970", name, text)
	}
	if seconds == 0 {
		return absent, nil
	}
	return time.Unix(int64(seconds), 0), nil
}

func (a *App) writeMetrics(w io.Writer) error {
	families, err := a.Metrics.Gather()
	for _, family := range families {
		if _, err := expfmt.MetricFamilyToText(w, family); err != nil {
			return err
		}
	}
	return err
}

func (a *App) addCollected(ctx context.Context, z *archive, from, to time.Time) {
	name := "symptom data"
	for _, collect := range a.symptoms.collectors {
		files := map[string][]byte{}
		waiting, cancel := stall.WithTimeout(ctx, symptomWait)
		err := a.call(waiting, &name, func(context.Context) error {
			shared, err := collect(ctx, from, to)
			for file, content := range shared {
				files[file] = bytes.Clone(content)
			}
			return err
		})
		cancel()
		z.note("the xApp's own data", err)
		for _, file := range slices.Sorted(maps.Keys(files)) {
			z.addBytes(file, files[file], nil)
		}
	}
}

// An archive is a zip file that notes failures instead of stopping at one.
type archive struct {
	zip      *zip.Writer
	failures []string
}

func (z *archive) note(what string, err error) {
	if err != nil {
		z.failures = append(z.failures, fmt.Sprintf("%s: %v", what, err))
	}
}

func (z *archive) add(name string, write func(io.Writer) error) {
	name = path.Clean("/" + filepath.ToSlash(name))[1:] // so that it unpacks within its folder
	w, err := z.zip.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Now()})
	if err == nil {
		err = write(w)
	}
	z.note(name, err)
}

func (z *archive) addBytes(name string, content []byte, err error) {
	z.note(name, err)
	if err == nil {
		z.add(name, func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		})
	}
}

func (z *archive) addFiles(pattern string, from, to time.Time) {
	paths, err := filepath.Glob(pattern)
	z.note(pattern, err)
	for _, file := range paths {
		info, err := os.Stat(file)
		z.note(file, err)
		if err != nil || !info.Mode().IsRegular() || info.ModTime().Unix() < from.Unix() || info.ModTime().Unix() > to.Unix() {
			continue
		}
		z.add("files"+path.Clean("/"+filepath.ToSlash(file)), func(w io.Writer) error {
			f, err := os.Open(file)
			if err != nil {
				return err
			}
			defer f.Close()
			_, err = io.Copy(w, io.LimitReader(f, info.Size())) // a log may grow faster than it is read
			return err
		})
	}
}

// A symptomSource is an entry in the collector's list.
type symptomSource struct {
	URL      string     `json:"url"`
	Service  string     `json:"service"`
	Instance jsondoc.ID `json:"instance"`
}

// announceSymptoms keeps the xApp in the list of the collector that its descriptor names, if any.
func (a *App) announceSymptoms(ctx context.Context) {
	var failures retry.Streak
	for {
		var controls struct {
			SymptomData struct {
				LWSD struct {
					URL     string
					Timeout int32
				}
			}
		}
		_ = a.Descriptor().DecodeControls(&controls) // the controls are the xApp's own, and may have any shape
		collector, pause := controls.SymptomData.LWSD, 30*time.Second
		if collector.Timeout > 0 {
			pause = time.Duration(collector.Timeout) * time.Second
		}
		if collector.URL != "" {
			err := a.announceTo(ctx, collector.URL)
			if failures.Record(err) && ctx.Err() == nil {
				a.Log.WithError(err).WithField("collector", httpcall.Redact(collector.URL)).Warn("cannot register with the symptom data collector; retrying")
			}
		}
		if !wake.Sleep(ctx, pause, nil) {
			return
		}
	}
}

func (a *App) announceTo(ctx context.Context, collector string) error {
	var sources []symptomSource
	if err := a.exchange(ctx, http.MethodGet, collector, nil, &sources); err != nil {
		return err
	}
	if slices.ContainsFunc(sources, func(s symptomSource) bool { return s.Service == a.Name }) {
		return nil
	}
	return a.exchange(ctx, http.MethodPost, collector, symptomSource{a.Calls.BaseURL(a.httpEndpoint()) + symptomsPath, a.Name, "1"}, nil)
}
