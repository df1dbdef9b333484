package itemfile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"time"

	"github.com/stowage/stowage/internal/tools/itemfile/grid"
)

const (
	// gatherFor is how long to collect more of a pipe before a choice is made on what has
	// arrived. A file that is piped in whole usually ends within that time.
	gatherFor = 100 * time.Millisecond
	// mostGatheredBytes bounds what is gathered before the first record.
	mostGatheredBytes = 2 * grid.MaxLineBytes
)

// openStream gathers a pipe's first lines, until they hold a record or a fault.
func (f *File) openStream(ctx context.Context, stdin io.Reader) (*input, error) {
	const mostHeaderRows = 2 // that may seem to be bad rows until the numbers below them arrive
	p := newPipe(ctx, stdin)
	for p.gather() && !bytes.HasPrefix(p.arrived, []byte(zipMagic)) && !grid.IsJSONDocument(p.arrived) {
		f.input = memoryInput(standardInput, p.wholeLines())
		f.input.pipe = p
		read, err := f.settle(ctx)
		hasRecord := err == nil && (read.seen.records > read.seen.rejected || read.seen.records > mostHeaderRows)
		if hasRecord || err != nil && !errors.Is(err, errEmpty) && !errors.Is(err, errNoNumbers) {
			return f.input, nil
		}
	}
	return p.readAll(standardInput)
}

// pipe is a stream whose reads can be interrupted, as those of standard input cannot.
type pipe struct {
	conn     net.Conn // copies the stream, and has deadlines
	whyEnded func() error
	end      context.CancelCauseFunc
	arrived  []byte // what has been gathered
}

// newPipe reads the stream until ctx ends.
func newPipe(ctx context.Context, stream io.Reader) *pipe {
	out, in := net.Pipe()
	ctx, end := context.WithCancelCause(ctx)
	p := &pipe{conn: out, end: end, whyEnded: func() error { return context.Cause(ctx) }}
	context.AfterFunc(ctx, func() { _ = in.Close() })
	go func() {
		_, err := io.Copy(in, stream)
		p.end(cmp.Or(err, io.EOF))
	}()
	return p
}

func (p *pipe) close() { p.end(nil) }

// Read reads on from what has been gathered.
func (p *pipe) Read(buffer []byte) (int, error) {
	n, err := p.conn.Read(buffer)
	if errors.Is(err, io.EOF) {
		err = p.whyEnded()
	}
	return n, err
}

// gather waits for more of the stream, and then takes what follows within gatherFor. It reports whether the stream has paused.
func (p *pipe) gather() bool {
	first, _ := io.ReadAll(io.LimitReader(p, 1)) // the next read meets any error again
	_ = p.conn.SetReadDeadline(time.Now().Add(gatherFor))
	more, err := io.ReadAll(io.LimitReader(p, mostGatheredBytes))
	_ = p.conn.SetReadDeadline(time.Time{}) // it fails only once the stream has ended
	hadRoom := len(p.arrived) < mostGatheredBytes
	p.arrived = slices.Concat(p.arrived, first, more)
	return hadRoom && (errors.Is(err, os.ErrDeadlineExceeded) || len(more) == mostGatheredBytes)
}

// fromStart returns the whole stream.
func (p *pipe) fromStart() io.Reader { return io.MultiReader(bytes.NewReader(p.arrived), p) }

func (p *pipe) readAll(name string) (*input, error) {
	defer p.close()
	content, err := io.ReadAll(p.fromStart())
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", name, err)
	}
	return memoryInput(name, content), nil
}

// wholeLines returns what has arrived, up to the end of its last whole line.
func (p *pipe) wholeLines() []byte {
	end := bytes.LastIndexAny(p.arrived, "\r\n") + 1
	if end%2 == 1 && end < len(p.arrived) && p.arrived[end] == 0 { // the rest of a UTF-16 line end
		end++
	}
	return p.arrived[:end]
}
