// Package export takes reports out of the simulator: events to a VES collector, and files to a folder
// or an SFTP server. Start with [New].
package export

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/hostkeys"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/report"
)

// timeout covers one event or one upload.
const timeout = 15 * time.Second

// Settings are the part of the destinations that is not in vnf.config.
type Settings struct {
	Protocol    string `env:"VES_COLLECTOR_PROTOCOL" help:"http or https"`
	Endpoint    string `env:"VES_COLLECTOR_ENDPOINT" help:"the collector's path"`
	Insecure    bool   `env:"VES_COLLECTOR_INSECURE" help:"do not check the collector's certificate"`
	Folder      string `env:"XML_PM_LOCATION" help:"the folder for PM files that are not uploaded; by default pm-files in DATA_DIR"`
	Upload      bool   `env:"FTP_SERVER_UPLOAD" help:"upload PM files by SFTP"`
	FTPProtocol string `env:"FTP_SERVER_PROTOCOL" help:"the scheme of a file's announced location"`
	FTPUser     string `env:"FTP_SERVER_USERNAME" help:"the user, for the upload and in the location"`
	FTPPassword string `env:"FTP_SERVER_PASSWORD" secret:"true" help:"that user's password"`
	FTPPath     string `env:"FTP_SERVER_FILEPATH" help:"the files' folder on the server, from its root"`
	KnownHosts  string `env:"SFTP_KNOWN_HOSTS" help:"a known_hosts file; without it, a server's first key is remembered"`
}

func (s Settings) Validate() error {
	switch {
	case s.Protocol != "http" && s.Protocol != "https":
		return fmt.Errorf("VES_COLLECTOR_PROTOCOL: %q is neither http nor https", s.Protocol)
	case !slices.Contains([]string{"sftp", "ftp", "ftpes", "ftps", "http", "https"}, s.FTPProtocol):
		return fmt.Errorf("FTP_SERVER_PROTOCOL: %q is not one of sftp, ftp, ftpes, ftps, http and https", s.FTPProtocol)
	case s.Upload && s.FTPUser == "":
		return errors.New("FTP_SERVER_UPLOAD needs FTP_SERVER_USERNAME")
	}
	return nil
}

// An Exporter is a [report.Exporter].
type Exporter struct {
	settings Settings
	http     *httpcall.Client
	hosts    *hostkeys.File
}

// New connects to nothing yet.
func New(s Settings, calls *httpcall.Policy, dataDir string) (_ *Exporter, err error) {
	if s.Folder == "" {
		s.Folder = filepath.Join(dataDir, "pm-files")
	}
	if calls, err = calls.WithTLS(httpcall.TLS{Insecure: s.Insecure}); err != nil {
		return nil, err
	}
	e := &Exporter{settings: s, http: calls.New(timeout)}
	e.hosts, err = hostkeys.New(s.KnownHosts, dataDir)
	return e, err
}

// Folder returns where the files that are not uploaded go.
func (e *Exporter) Folder() string { return e.settings.Folder }

func (e *Exporter) Close(context.Context) error {
	e.http.Close()
	return nil
}

func address(scheme, user, password, host, port string, elements ...string) *url.URL {
	u := &url.URL{Scheme: scheme, Host: net.JoinHostPort(host, port), Path: path.Join("/", path.Join(elements...))}
	if user != "" {
		u.User = url.UserPassword(user, password)
	}
	return u
}

func (e *Exporter) Post(ctx context.Context, n report.Node, event []byte) error {
	if n.VESHost == "" {
		return report.ErrNoCollector
	}
	target := address(e.settings.Protocol, n.VESUser, n.VESPassword, n.VESHost, n.VESPort, e.settings.Endpoint)
	_, err := e.http.Do(ctx, http.MethodPost, target.String(), event)
	if httpcall.Temporary(err) {
		return &report.TemporaryError{Err: err, RetryAfter: httpcall.RetryAfter(err)}
	}
	return err
}

func (e *Exporter) Store(ctx context.Context, n report.Node, nextName func() string, data []byte) (name, location string, err error) {
	s := e.settings
	if s.Upload {
		name, err = e.upload(ctx, net.JoinHostPort(n.FTPHost, n.FTPPort), nextName, data)
	} else {
		name, err = e.write(nextName, data)
	}
	if err != nil {
		return "", "", err
	}
	return name, address(s.FTPProtocol, s.FTPUser, s.FTPPassword, n.FTPHost, n.FTPPort, s.FTPPath, name).String(), nil
}

// write lets everyone read the file, since a file server under another user hands it out.
func (e *Exporter) write(nextName func() string, data []byte) (string, error) {
	if err := os.MkdirAll(e.settings.Folder, 0o755); err != nil {
		return "", err
	}
	name, err := freeName(nextName, func(name string) (fs.FileInfo, error) { return os.Lstat(filepath.Join(e.settings.Folder, name)) })
	if err != nil {
		return "", err
	}
	return name, textfile.Write(filepath.Join(e.settings.Folder, name), data, 0o644)
}

// freeName skips the files of an earlier run.
func freeName(next func() string, stat func(string) (fs.FileInfo, error)) (string, error) {
	for {
		name := next()
		if _, err := stat(name); errors.Is(err, fs.ErrNotExist) {
			return name, nil
		} else if err != nil {
			return "", err
		}
	}
}
