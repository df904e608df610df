// Package settings fills a struct from environment variables and command-line flags.
//
// A field takes part if it has an env tag. The first name in the tag is ours and also gives the flag
// (LISTEN_ADDR becomes --listen-addr); later names are those of the component being replaced. A
// flag wins over a variable, an empty variable counts as unset, and the value that the field
// already holds is the default. Nested structs are searched too, and so is a field of an interface
// type, which must be nil or hold a pointer to a struct.
//
//	type config struct {
//		File string `env:"CONFIG_FILE,APP_FILEPATH" help:"the configuration file"`
//	}
//
// A field is a string, bool, int, [time.Duration] or [encoding.TextUnmarshaler]. A string with the tag
// secret:"true" can also be read from the file that NAME_FILE names, and is listed by [Set.Secrets].
package settings

import (
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/ricstack/ricstack/pkg/textfile"
)

// A Validator is a settings struct that checks its own values once they are all set.
type Validator interface {
	Validate() error
}

// A Set ties structs to a flag set and the environment.
type Set struct {
	flags      *pflag.FlagSet
	fields     []field
	validators []Validator
}

// Bind adds a flag for each setting in the structs that targets point to.
func Bind(flags *pflag.FlagSet, targets ...any) *Set {
	s := &Set{flags: flags}
	for _, target := range targets {
		s.bind(reflect.ValueOf(target).Elem())
	}
	return s
}

// FromEnv fills the structs from the environment alone. getenv is usually [os.Getenv].
func FromEnv(getenv func(string) string, targets ...any) error {
	return Bind(pflag.NewFlagSet("", pflag.ContinueOnError), targets...).Resolve(getenv)
}

// Resolve takes the settings that no flag gave from the environment, and validates the result. Call it
// after the flags are parsed. It reports every bad value.
func (s *Set) Resolve(getenv func(string) string) error {
	var errs []error
	for _, f := range s.fields {
		if !s.flags.Changed(f.flagName()) {
			errs = append(errs, f.resolve(getenv))
		}
	}
	for _, v := range s.validators {
		errs = append(errs, v.Validate())
	}
	return errors.Join(errs...)
}

// Secrets returns the values of the secret settings, so that they can be kept out of logs.
func (s *Set) Secrets() (values []string) {
	for _, f := range s.fields {
		if f.fileName != "" {
			values = append(values, f.String())
		}
	}
	return values
}

func (s *Set) bind(v reflect.Value) {
	for info, value := range v.Fields() {
		names, tagged := info.Tag.Lookup("env")
		switch {
		case tagged:
			f := field{names: strings.Split(names, ","), value: value}
			if info.Tag.Get("secret") == "true" {
				f.fileName = f.names[0] + "_FILE"
				f.names = append(f.names, f.fileName)
			}
			help := fmt.Sprintf("%s [$%s]", info.Tag.Get("help"), strings.Join(f.names, ", $"))
			flag := s.flags.VarPF(f, f.flagName(), "", help)
			if value.Kind() == reflect.Bool {
				flag.NoOptDefVal = "true"
			}
			s.fields = append(s.fields, f)
		case info.IsExported() && value.Kind() == reflect.Struct:
			s.bind(value)
		case info.IsExported() && value.Kind() == reflect.Interface && !value.IsNil():
			s.bind(value.Elem().Elem())
		}
	}
	if validator, ok := v.Addr().Interface().(Validator); ok {
		s.validators = append(s.validators, validator)
	}
}

// field is one setting, as a [pflag.Value].
type field struct {
	names []string
	value reflect.Value
	// fileName is, for a secret, the last of the names: the variable that holds a path instead of the value.
	fileName string
}

func (f field) resolve(getenv func(string) string) error {
	for _, name := range f.names {
		text := getenv(name)
		if text == "" {
			continue
		}
		if name == f.fileName {
			content, err := textfile.Read(text)
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			text = strings.Trim(string(content), "\n")
			if text == "" {
				return fmt.Errorf("%s: %s is empty", name, getenv(name))
			}
		}
		if err := f.Set(text); err != nil {
			return fmt.Errorf("%s=%q: %w", name, text, err)
		}
		break
	}
	return nil
}

func (f field) flagName() string {
	return strings.ToLower(strings.ReplaceAll(f.names[0], "_", "-"))
}

func (f field) String() string { return fmt.Sprint(f.value.Interface()) }

func (f field) Type() string {
	if f.value.Type().PkgPath() == "" {
		return f.value.Kind().String()
	}
	return strings.ToLower(f.value.Type().Name())
}

func (f field) Set(text string) (err error) {
	var want string
	switch p := f.value.Addr().Interface().(type) {
	case encoding.TextUnmarshaler:
		return p.UnmarshalText([]byte(text))
	case *string:
		*p = text
	case *bool:
		*p, err = strconv.ParseBool(strings.TrimSpace(text))
		want = "true or false"
	case *int:
		*p, err = strconv.Atoi(strings.TrimSpace(text))
		want = "a whole number"
	case *time.Duration:
		*p, err = time.ParseDuration(strings.TrimSpace(text))
		want = "a duration such as 30s or 5m"
	default:
		panic(fmt.Sprintf("settings: %s has the unsupported type %s", f.names[0], f.value.Type()))
	}
	if err != nil {
		return errors.New("want " + want)
	}
	return nil
}
