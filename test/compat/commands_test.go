package compat

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/test/harness"
)

var (
	flagInHelp     = regexp.MustCompile(`(?m)^(?:  (-\w), | {6})(--[\w.-]+)(?: ([^\s\[]+))?.*(?:\n {8,}.*)*`)
	variableInHelp = regexp.MustCompile(`\$([A-Z][A-Z0-9_]+)`)
	aliasesInHelp  = regexp.MustCompile(`(?m)^Aliases:\n +(.*)`)
	// A subcommand as cobra lists it, or as a daemon does.
	commandInHelp = regexp.MustCompile(`(?m)^  ([a-z][\w-]*) +[A-Z]|^ {7}\S+ (\S+) --help$`)
)

// commands are read from the help of the programs themselves.
func commands(t *testing.T) (l list) {
	bin := filepath.Dir(harness.Program(t, "ricstack"))
	var visit func(words ...string)
	visit = func(words ...string) {
		name := strings.Join(words, " ")
		cmd := exec.Command(filepath.Join(bin, words[0]), append(words[1:len(words):len(words)], "--help")...)
		help := harness.RunCommand(t, cmd).Want(0).Stdout
		if len(words) > 1 && !strings.Contains(help, name) {
			return // a line of prose, which has got us the parent's help
		}
		l = append(l, commandIn(name, help)...)
		for _, match := range commandInHelp.FindAllStringSubmatch(help, -1) {
			if word := match[1] + match[2]; word != "help" && word != "completion" && word != words[0] {
				visit(append(words[:len(words):len(words)], word)...)
			}
		}
	}
	visit("ricstack")
	services, err := os.ReadDir(filepath.Join(harness.Root(), "services"))
	check(t, err)
	for _, s := range services {
		visit(s.Name())
	}
	return l
}

func commandIn(name, help string) list {
	l := list{name}
	if match := aliasesInHelp.FindStringSubmatch(help); match != nil {
		for alias := range strings.SplitSeq(match[1], ", ") {
			l.add("%s alias %s", name, alias)
		}
	}
	for _, match := range flagInHelp.FindAllStringSubmatch(help, -1) {
		short, long, kind := match[1], match[2], cmp.Or(match[3], "bool")
		if long == "--help" {
			continue
		}
		if l.add("%s %s %s", name, long, kind); short != "" {
			l.add("%s %s is %s", name, short, long)
		}
		for _, variable := range variableInHelp.FindAllStringSubmatch(match[0], -1) {
			l.add("%s $%s %s", name, variable[1], kind)
		}
	}
	return l
}

func TestWhatBreaksACommand(t *testing.T) {
	old := commandIn("d", `
  -f, --file string          the file [$FILE,
                             $OLD_FILE]
      --wait duration        see --file
      --quiet[=true|false]   say less
      --gone                 a switch`)
	next := commandIn("d", `
      --file string   in other words [$FILE, $NEW_FILE]
      --wait int      seconds
      --quiet         say less
      --added string  new`)
	wantBroken(t, old, next, "d -f is --file", "d $OLD_FILE string", "d --wait duration", "d --gone bool")
}
