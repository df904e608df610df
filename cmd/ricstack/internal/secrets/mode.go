package secrets

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/ricstack/ricstack/pkg/textfile"
)

// secureMarker is in the folder of a deployment that last ran with TLS and passwords.
const secureMarker = "secure"

// The values of --deployment.
const (
	secureDeployment = "secure"
	plainDeployment  = "plain"
)

// recordDeployment notes in the folder that a deployment is secure, and refuses to let one that was secure start
// plain unless allowDowngrade is set. An empty kind says nothing about the deployment.
func (f Folder) recordDeployment(kind string, allowDowngrade bool) error {
	switch kind {
	case "":
		return nil
	case secureDeployment:
		return textfile.Write(f.Path(secureMarker), []byte("This deployment last ran with TLS and passwords.\n"), 0o600)
	case plainDeployment:
		if !f.lacks(secureMarker) && !allowDowngrade {
			return errors.New("this deployment last ran with TLS and passwords, and is being started without them; " +
				"add docker-compose.tls.yaml, or set RICSTACK_ALLOW_DOWNGRADE=true once to turn them off")
		}
		if err := os.Remove(f.Path(secureMarker)); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	return fmt.Errorf("--deployment %q: want %s or %s", kind, secureDeployment, plainDeployment)
}
