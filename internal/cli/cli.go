// Package cli is what the three binaries share at the command line: parsing,
// help, exit statuses, signals, the flag for each setting, and terminal output.
//
// A command is a kong struct with a Run method, which may take a
// context.Context and Streams, and a Help method that ends with an example.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"
)

// Exit statuses.
const (
	statusDone   = 0
	statusFailed = 1
	statusUsage  = 2
)

// ErrReported fails a command that has already said why, in its log or report.
var ErrReported = errors.New("failed")

// Streams are a command's standard files. Data goes to Out; progress, summaries
// and logs go to Err.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
	// Command is the program and its arguments, as they were typed.
	Command []string
}

// Program is one binary.
type Program struct {
	Name    string
	About   string // heads --help and ends with an example; indented lines are not wrapped
	Grammar any    // a pointer to the kong struct
}

// Main runs the program and exits. SIGINT or SIGTERM ends the command's context,
// and a second signal ends the process.
func (p Program) Main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	os.Exit(p.Run(ctx, os.Args[1:], Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr, Command: os.Args}))
}

// Run runs the command that args name, and returns the exit status.
func (p Program) Run(ctx context.Context, args []string, streams Streams) int {
	var common struct {
		Version kong.VersionFlag `help:"Show the version."`
	}
	answered := false // by --help or --version
	parser := kong.Must(p.Grammar,
		kong.Name(p.Name), kong.Description(p.About), kong.Embed(&common),
		kong.Vars{"version": p.Name + " " + Version()},
		kong.Writers(streams.Out, streams.Err),
		kong.Exit(func(int) { answered = true }),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 100}),
		kong.BindTo(ctx, (*context.Context)(nil)), kong.Bind(streams),
	)
	parsed, err := parser.Parse(args)
	if answered {
		return statusDone
	}
	if syntax, wrong := errors.AsType[*kong.ParseError](err); wrong {
		parsed, err = syntax.Context, usageError{err}
		if len(args) == 0 {
			parser.Stdout = streams.Err
			_ = parsed.PrintUsage(false)
			return statusUsage
		}
	} else if err == nil {
		err = parsed.Run()
	}

	command := p.Name
	if parsed != nil && parsed.Selected() != nil {
		command = parsed.Selected().FullPath()
	}
	return reportExit(ctx, streams.Err, command, err)
}

// reportExit prints a command's error, if it has one, and returns its exit status.
func reportExit(ctx context.Context, w io.Writer, command string, err error) int {
	switch {
	case err == nil:
		return statusDone
	case errors.Is(err, ErrReported):
		return statusFailed
	}
	message := err.Error()
	if ctx.Err() != nil {
		message = strings.ReplaceAll(message, context.Canceled.Error(), "interrupted")
	}
	lines := strings.Split(message, "\n")
	for i, line := range lines {
		lines[i] = Printable(line)
	}
	Printf(w, "%s: %s\n", command, strings.Join(lines, "\n"))
	if !errors.As(err, new(usageError)) {
		return statusFailed
	}
	Printf(w, "See '%s --help'.\n", command)
	return statusUsage
}

type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// Usagef returns an error that makes the program exit with status 2. An error
// from a command's Validate method does so too.
func Usagef(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}
