// Package newcmd is "ricstack new", which starts a project.
package newcmd

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/version"
)

// Command returns "ricstack new".
func Command() *cobra.Command {
	var module, policyType string
	xapp := &cobra.Command{
		Use:   "xapp NAME",
		Short: "Write a Go project for an xApp, with a test",
		Long: `Write a Go project for an xApp into the folder NAME, whose last part is the xApp's name.

The project has its own copy of the SDK in ` + sdkDir + `, so it builds wherever it is checked out.`,
		Example: "  ricstack new xapp my-xapp\n  cd my-xapp && go test . && go run .",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("want the xApp's name, as in: ricstack new xapp my-xapp")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			dir, err := filepath.Abs(args[0])
			if err != nil {
				return err
			}
			p := project{Name: filepath.Base(dir), Version: version.String(), SDKDir: sdkDir}
			p.Module = cmp.Or(module, "example.com/"+p.Name)
			if p.PolicyType, err = a1.ParseTypeID(policyType); err != nil {
				return fmt.Errorf("--policy-type: %w", err)
			}
			if err := p.write(dir); err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Its README.md says how to give it a policy. In that folder:\n\n"+
				"  go test .   runs it against a RIC that the test plays\n  go run .    joins the stack of \"ricstack up\"\n", dir)
			return nil
		},
	}
	xapp.Flags().StringVar(&module, "module", "", "the Go module's path (default example.com/NAME)")
	xapp.Flags().StringVar(&policyType, "policy-type", strconv.Itoa(defaultPolicyType), "the id of the A1 policy type that the xApp enforces")

	cmd := &cobra.Command{
		Use: "new", Short: "Start a project", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(xapp)
	return cmd
}
