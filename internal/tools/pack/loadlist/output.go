package loadlist

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/stowage/stowage/internal/cli"
)

var formats = map[string]func(*List, io.Writer) error{
	".csv": (*List).writeCSV, ".xlsx": (*List).writeXLSX, ".html": (*List).writeHTML, ".htm": (*List).writeHTML,
}

// Output is a file to which a list can be saved.
type Output struct {
	name     string // as the user gave it
	path     string // with links followed
	write    func(*List, io.Writer) error
	existing fs.FileInfo // nil for a new file
}

// NewOutput checks a path before any work is done, and changes nothing. The input is
// the file being packed, or nil if that is not known. No name of it is accepted as the output.
func NewOutput(path string, input fs.FileInfo) (*Output, error) {
	o := &Output{name: cli.Printable(path), path: path, write: formats[strings.ToLower(filepath.Ext(path))]}
	if o.write == nil {
		return nil, cli.Usagef("--output %s: end the name with .csv, .xlsx or .html", o.name)
	}
	existing, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		directory, _ := filepath.Split(path)
		if _, err := os.Stat(cmp.Or(directory, ".")); err != nil {
			return nil, o.failure(fmt.Errorf("there is no directory %s: create it first", cli.Printable(directory)))
		}
		return o, nil
	case err != nil:
		return nil, o.failure(err)
	case input != nil && os.SameFile(existing, input):
		return nil, cli.Usagef("--output %s is the input file, which would be overwritten: choose another name", o.name)
	case !existing.Mode().IsRegular():
		return nil, o.failure(errors.New("it is not an ordinary file: choose another name"))
	}
	// Renaming would replace even a file that its owner has made read-only.
	probe, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err == nil {
		_ = probe.Close() // nothing was written
		o.existing = existing
		o.path, err = filepath.EvalSymlinks(path)
	}
	if err != nil {
		return nil, o.failure(err)
	}
	return o, nil
}

// Save writes a list to a temporary file beside the output, and renames it once it is whole.
// If that fails or ctx ends, the output stays as it was.
func (o *Output) Save(ctx context.Context, l *List) error {
	directory, _ := filepath.Split(o.path)
	temporary := directory + ".stowage-" + rand.Text() + ".tmp"
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666) //nolint:gosec // the umask decides, as for any document
	if err != nil {
		return o.failure(err)
	}
	if err = cmp.Or(o.fill(ctx, file, l), file.Close()); err == nil {
		err = os.Rename(temporary, o.path)
	}
	if err != nil {
		_ = os.Remove(temporary) // the first error is the one to report
		return o.failure(err)
	}
	return nil
}

func (o *Output) fill(ctx context.Context, file *os.File, l *List) error {
	if o.existing != nil {
		_ = file.Chmod(o.existing.Mode().Perm()) // some file systems have no permissions
	}
	buffer := bufio.NewWriterSize(interruptible{file, ctx.Err}, 64<<10)
	if err := cmp.Or(o.write(l, buffer), buffer.Flush()); err != nil {
		return err
	}
	return file.Sync()
}

// failure names the output in an error, in place of the temporary file.
func (o *Output) failure(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("cannot write %s: %w", o.name, err)
}

// interruptible is a writer that fails once interrupted returns an error.
type interruptible struct {
	w           io.Writer
	interrupted func() error
}

func (i interruptible) Write(p []byte) (int, error) {
	if err := i.interrupted(); err != nil {
		return 0, err
	}
	return i.w.Write(p)
}

// CheckLength refuses, before any packing, a list of so many items that the output cannot hold it.
func (o *Output) CheckLength(items int64) error {
	if strings.EqualFold(filepath.Ext(o.name), ".xlsx") && items >= excelize.TotalRows {
		return o.failure(fmt.Errorf("%s are more than a sheet holds: write a .csv file instead", cli.Count(items, "row")))
	}
	return nil
}
