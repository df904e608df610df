package secrets

import (
	"os"
	"strconv"

	"github.com/spf13/cobra"
)

// Command returns "ricstack secrets".
func Command() *cobra.Command {
	var hosts, passwords []string
	var deployment string
	allowDowngrade, _ := strconv.ParseBool(os.Getenv("RICSTACK_ALLOW_DOWNGRADE")) // anything but a clear yes is no
	cmd := &cobra.Command{
		Use:   "secrets DIR",
		Short: "Generate the certificates and passwords of a deployment",
		Long: `Generate what is missing in DIR. Run it again to add a host, or to renew a certificate in its last 90 days.

  ca.pem, ca-key.pem      an authority, for TLS_CA_FILE and TLS_CLIENT_CA_FILE
  tls.pem, tls-key.pem    for TLS_CERT_FILE and TLS_KEY_FILE; good for localhost and the hosts
  users                   for AUTH_USERS_FILE: admin and daemon may write, and viewer may read
  NAME.password           their passwords. To change one, edit or delete it and run this again`,
		Example: "  ricstack secrets /etc/ricstack/secrets --host ric.example --password postgres",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := Generate(Folder(args[0]), hosts, passwords); err != nil {
				return err
			}
			if err := Folder(args[0]).recordDeployment(deployment, allowDowngrade); err != nil {
				return err
			}
			cmd.PrintErrf("The secrets are in %s. The password of %s is in %s.\n", args[0], Admin, Folder(args[0]).PasswordFile(Admin))
			return nil
		},
	}
	cmd.Flags().StringSliceVar(&hosts, "host", nil, "a further name or address for the certificate")
	cmd.Flags().StringSliceVar(&passwords, "password", nil, "also generate NAME.password, as for a database")
	cmd.Flags().StringVar(&deployment, "deployment", os.Getenv("RICSTACK_DEPLOYMENT"),
		"secure or plain: how the daemons are about to start. Plain fails after secure [$RICSTACK_DEPLOYMENT]")
	cmd.Flags().BoolVar(&allowDowngrade, "allow-downgrade", allowDowngrade, "allow plain after secure [$RICSTACK_ALLOW_DOWNGRADE]")
	return cmd
}
