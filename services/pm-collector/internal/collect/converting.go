package collect

import (
	"context"
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"

	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/spool"
	"github.com/ricstack/ricstack/services/pm-collector/internal/event"
)

// rejected ends the name of a file that could not be converted.
const rejected = ".rejected"

// Collected starts converting a stored file, and calls done when its reports are stored and announced,
// or it has a dead letter. from is the file-ready event if the file is refetchable, and otherwise
// this one.
func (c *Collector) Collected(ctx context.Context, value []byte, from Place, refetchable bool, done func()) {
	file, err := event.ParseCollected(value)
	if err != nil {
		c.converting.start(ctx, "", func(func()) { c.finish(ctx, DeadLetter{Event: from}, refuse(badEvent, err), done) })
		return
	}
	c.converting.start(ctx, file.SourceName, func(func()) {
		names, err := c.convert(ctx, file, refetchable)
		switch {
		case err != nil:
			c.recent.set(file.Name, false)
		case len(names) == 0:
			c.opts.Dropped(noMeasurements, 1)
		default:
			if err = c.retryOutage(ctx, func() error { return c.opts.Announcer.NewReports(ctx, file.SourceName, names) }); err == nil {
				c.announced.Add(int64(len(names)))
			}
		}
		c.finish(ctx, DeadLetter{Event: from, SourceName: file.SourceName, Name: file.Name}, err, done)
	})
}

// AwaitConverting returns when the work of Collected has ended. Collected must not be called again.
func (c *Collector) AwaitConverting() { c.converting.wait() }

// convert returns the names of the reports that it has stored.
func (c *Collector) convert(ctx context.Context, file event.Collected, refetchable bool) (names []string, _ error) {
	if err := c.converting.workers.acquire(ctx); err != nil {
		return nil, err
	}
	defer c.converting.workers.release()
	var xml *spool.Buffer
	err := c.retryOutage(ctx, func() (err error) {
		xml, err = c.opts.Store.XML.Get(ctx, file.Name)
		return err
	})
	if err != nil {
		return nil, err
	}
	defer xml.Close()
	var reports *pm.File
	var damage error
	err = c.retryOutage(ctx, func() error {
		reports, damage = pm.Convert(xml.Reader(), file.Origin)
		if errors.Is(damage, spool.ErrDisk) {
			return damage
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if damage != nil {
		if refetchable {
			c.setAside(ctx, file.Name, xml)
		}
		return nil, refuse(unreadable, damage)
	}
	defer reports.Close()
	for i := range reports.Len() {
		names = append(names, pm.ReportName(file.Name, i))
		if err := c.retryOutage(ctx, func() error { return c.storeReport(ctx, names[i], reports.JSON(i)) }); err != nil {
			return nil, err
		}
	}
	return names, nil
}

// setAside keeps a damaged file for inspection, and frees its name so that a replay fetches it again.
func (c *Collector) setAside(ctx context.Context, name string, content *spool.Buffer) {
	_ = c.retryOutage(ctx, func() error { // the caller's dead letter is due in any case
		if err := c.opts.Store.XML.Put(ctx, name+rejected, content.Reader()); err != nil {
			return err
		}
		return c.opts.Store.XML.Remove(ctx, name)
	})
}

var zippers = sync.Pool{New: func() any { return gzip.NewWriter(nil) }}

func (c *Collector) storeReport(ctx context.Context, name string, report io.Reader) error {
	var zipped spool.Buffer
	defer zipped.Close()
	w := zippers.Get().(*gzip.Writer)
	defer zippers.Put(w)
	w.Reset(&zipped)
	_, err := io.Copy(w, report)
	if err = errors.Join(err, w.Close()); err != nil {
		return err
	}
	return c.opts.Store.Reports.Put(ctx, name, zipped.Reader())
}
