package config

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"
	"time"

	"github.com/caarlos0/env/v11"
)

// parse fills the tagged fields of a T. An empty variable counts as unset, and any
// of them may come from the file that NAME_FILE names.
func parse[T any](environ map[string]string) (T, error) {
	var parsed T
	fields, err := env.GetFieldParams(&parsed)
	if err != nil {
		return parsed, err
	}
	values := map[string]string{}
	var problems []error
	for _, field := range fields {
		value, err := lookup(environ, field.Key)
		if err == nil && value != "" {
			values[field.Key], err = value, checkVariable[T](field.Key, value)
		}
		problems = append(problems, err)
	}
	if err := errors.Join(problems...); err != nil {
		return parsed, err
	}
	return env.ParseAsWithOptions[T](env.Options{Environment: values})
}

// checkVariable parses one variable by itself, because the library's errors name the
// Go field and not the variable.
func checkVariable[T any](name, value string) error {
	_, err := env.ParseAsWithOptions[T](env.Options{Environment: map[string]string{name: value}})
	failure, ok := errors.AsType[env.ParseError](err)
	if !ok {
		return nil
	}
	kind := failure.Type
	if kind.Kind() == reflect.Pointer {
		kind = kind.Elem()
	}
	switch zero := reflect.Zero(kind); {
	case kind == reflect.TypeFor[time.Duration]():
		return fmt.Errorf("%s is %q: give a duration with its unit, such as 10s", name, value)
	case kind.Kind() == reflect.Bool:
		return fmt.Errorf("%s is %q: give true or false", name, value)
	case zero.CanInt():
		return fmt.Errorf("%s is %q: give a whole number, at most %d", name, value, uint64(1)<<(kind.Bits()-1)-1)
	default:
		return fmt.Errorf("%s cannot be read: see docs/configuration.md", name)
	}
}

// lookup returns a variable's value, or the contents of the file that NAME_FILE
// names, without the line break that editors leave at the end.
func lookup(environ map[string]string, name string) (string, error) {
	value, path := environ[name], environ[name+"_FILE"]
	if path == "" {
		return value, nil
	}
	if value != "" {
		return "", fmt.Errorf("%s and %[1]s_FILE are both set: unset one", name)
	}
	contents, err := readFile(name+"_FILE", path)
	if err != nil {
		return "", err
	}
	value = strings.TrimRight(string(contents), "\r\n")
	if value == "" {
		return "", fmt.Errorf("%s_FILE names an empty file: put the value in it, or unset the variable", name)
	}
	return value, nil
}

// readFile reads the file that a variable names. Its error leaves out the path, in
// case somebody put the secret itself there.
func readFile(name, path string) ([]byte, error) {
	contents, err := os.ReadFile(path)
	if failure, ok := errors.AsType[*os.PathError](err); ok {
		return nil, fmt.Errorf("%s names a file that cannot be read: %w", name, failure.Err)
	}
	return contents, err
}

// orProcessEnviron returns environ, or the process's environment in place of nil.
func orProcessEnviron(environ map[string]string) map[string]string {
	if environ == nil {
		return env.ToMap(os.Environ())
	}
	return environ
}
