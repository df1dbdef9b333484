// Package itemfile turns a file, as people save it, into records for the state machine or the items topic.
//
// It does not guess. Whatever it does not use or understand, and could change the answer, is a
// doubt, and Open fails with all the doubts and the flags that settle them. A row that cannot be
// read becomes a Record with a Problem.
//
// The steps, in order:
//
//  1. Rows: input.go and rows.go, on the package grid.
//  2. The header: header.go.
//  3. The meaning of columns: columns.go, size.go, sides.go, handling.go, quantity.go, ranges.go and units.go, on the packages heading and measure.
//  4. The doubts: decimals.go and pass.go read every row for them. A step that has a doubt returns it as its
//     error. doubt.go then asks, or tries a reading and starts again, until it has them all.
//  5. Items: totals.go passes over totals, line.go reads a row's values, and records.go yields them.
package itemfile

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// File is an open file of items.
type File struct {
	options

	flags Flags
	input *input

	table
	header
	choice
	decimals

	seen    *evidence // of the survey
	units   cli.Units // of the records' values, where known
	notes   []string
	remarks *remarks // of the last reading
	batch   *string  // see QualifyIDs
}

// Option tells Open something that the command knows and the user need not say.
type Option func(*options)

type options struct {
	needs     Needs
	settings  *event.Settings
	limits    *cli.SettingFlags
	streams   cli.Streams
	keepCells bool
	stream    bool
	orders    bool
	byOrder   OrderFlags
}

// Needs says what the tenants' settings ask of an item besides its size.
type Needs struct {
	// Unknown is for a command that cannot see the settings. An item then gets its sides and
	// its volume if the file plainly has them, or if a flag names them.
	Unknown bool
	// Sides is set if items get positions, Spins if they may then be turned about the vertical, and Turns if they may be laid on any face.
	Sides, Spins, Turns bool
	// Capacity and MaxVolume are a bin's limits. With a MaxVolume, an item needs a volume.
	Capacity, MaxVolume event.Quantity
}

// NeedsOf returns what these settings need.
func NeedsOf(s event.Settings) Needs {
	return Needs{
		Sides: s.Algorithm == "3d", Spins: s.Rotation != event.NoRotation, Turns: s.Rotation == event.AnyRotation,
		Capacity: s.Capacity, MaxVolume: s.MaxVolume,
	}
}

// For reads the file for tenants that have these needs.
func For(needs Needs) Option { return func(o *options) { o.needs = needs } }

// Within goes beside For. The limits among the given flags are checked against the file, and those
// that have a unit are converted to the file's and set in settings.
func Within(settings *event.Settings, given *cli.SettingFlags) Option {
	return func(o *options) { o.settings, o.limits = settings, given }
}

// AsOrders reads each row as one line of an order, with its quantity not expanded. Sides are read if the
// file has them, and must be there under Needs.Sides. With sides, the file need have no weights.
func AsOrders(flags OrderFlags) Option {
	return func(o *options) { o.orders, o.byOrder = true, flags }
}

// Asking lets Open ask about its doubts if the streams are a terminal, and end a stop with the whole command.
func Asking(streams cli.Streams) Option { return func(o *options) { o.streams = streams } }

// KeepCells fills in Record.Cells and File.Skipped.
func KeepCells() Option { return func(o *options) { o.keepCells = true } }

// Stream reads JSON Lines and delimited text from standard input as they arrive. File.Streaming says whether it does.
func Stream() Option { return func(o *options) { o.stream = true } }

// Open finds out how to read the file at path, or stdin if the path is "-".
func Open(ctx context.Context, path string, stdin io.Reader, flags Flags, with ...Option) (*File, error) {
	return open(ctx, flags, with, func(f *File) (*input, error) {
		if f.stream && path == "-" && !flags.LargestFirst {
			return f.openStream(ctx, stdin)
		}
		return openInput(ctx, path, stdin)
	})
}

// OpenBytes is Open for a file that is in memory.
func OpenBytes(ctx context.Context, name string, content []byte, flags Flags, with ...Option) (*File, error) {
	return open(ctx, flags, with, func(*File) (*input, error) { return memoryInput(name, content), nil })
}

func open(ctx context.Context, flags Flags, with []Option, source func(*File) (*input, error)) (*File, error) {
	f := &File{flags: flags}
	for _, option := range with {
		option(&f.options)
	}
	if err := f.checkFlags(); err != nil {
		return nil, err
	}
	in, err := source(f)
	if err != nil {
		return nil, err
	}
	f.input = in
	settled, err := f.settle(ctx)
	if err == nil {
		err = settled.convertLimits()
	}
	if err != nil {
		f.Close()
		return nil, fmt.Errorf("%s: %w", f.Name(), err)
	}
	f.input.sheets = nil
	return settled, nil
}

// readWith takes the steps under these flags, up to the first doubt. It leaves f as it is.
func (f *File) readWith(ctx context.Context, flags Flags) (*File, error) {
	read := &File{options: f.options, flags: flags, input: f.input, remarks: new(remarks)}
	for _, step := range []func(context.Context) error{read.findRows, read.findHeader, read.chooseColumns, read.findDecimals, read.survey} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return read, nil
}

// Name returns the file's name, for messages.
func (f *File) Name() string { return f.input.name }

// Flags returns the flags by which the file is read, with the answers to any questions.
func (f *File) Flags() Flags { return f.flags }

// Len returns about how many records the file has, or 0 if it is streaming.
func (f *File) Len() int64 {
	if f.Streaming() {
		return 0
	}
	return f.seen.records
}

// Items returns how many of the records are no commands.
func (f *File) Items() int64 { return f.seen.items + f.seen.rejected }

// Streaming reports whether Records reads standard input as it arrives. It can then be ranged over only once.
func (f *File) Streaming() bool { return f.input.pipe != nil }

// HasIDs reports whether the items have ids of their own.
func (f *File) HasIDs() bool { return f.has(ID) }

// UnitName returns the unit of the records' values, or "" if nothing gives one.
func (f *File) UnitName(d measure.Dimension) string {
	if !f.units[d].IsKnown() {
		return ""
	}
	return f.units[d].Name
}

// Notes says how the file is read and, once Records has run, what a person should know about its rows.
func (f *File) Notes() []string {
	return slices.DeleteFunc(slices.Concat([]string{f.describe()}, f.notes, f.unitNotes(), f.remarks.notes()), func(note string) bool { return note == "" })
}

func (f *File) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(f.notes, note) {
		f.notes = append(f.notes, note)
	}
}

// Close releases the file.
func (f *File) Close() { f.input.close() }
