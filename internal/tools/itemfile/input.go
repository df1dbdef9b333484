package itemfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/stowage/stowage/internal/cli"
)

const standardInput = "standard input"

// input is a file's bytes, which can be read again and again. A pipe is held in memory.
type input struct {
	name    string
	content *io.SectionReader // as long as the file was when it was opened
	file    *os.File
	sheets  *sheets // of a workbook, so that trying another reading does not load it again

	// While a pipe is streamed, content has its first lines. The one reading after Open takes live instead.
	pipe *pipe
	live io.Reader
}

func memoryInput(name string, content []byte) *input {
	return &input{name: name, content: io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))}
}

func openInput(ctx context.Context, path string, stdin io.Reader) (*input, error) {
	if path == "-" {
		return newPipe(ctx, stdin).readAll(standardInput)
	}
	name := cli.Printable(path)
	file, err := os.Open(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot read %s: %w", name, failure.Err)
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return &input{name: name, content: io.NewSectionReader(file, 0, info.Size()), file: file}, nil
	}
	defer file.Close()
	return newPipe(ctx, file).readAll(name)
}

func (in *input) reader() io.Reader {
	if in.live != nil {
		return in.live
	}
	return io.NewSectionReader(in.content, 0, in.content.Size())
}

func (in *input) close() {
	if in.pipe != nil {
		in.pipe.close()
	}
	if in.file != nil {
		_ = in.file.Close() // it was only read
	}
}
