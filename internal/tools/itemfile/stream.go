package itemfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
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

// openStream decides how to read a pipe from its first lines, as soon as they hold a record.
func (f *File) openStream(ctx context.Context, stdin io.Reader) (*File, error) {
	const mostHeaderRows = 2 // that may seem to be bad rows until the numbers below them arrive
	p := newPipe(stdin)
	for len(p.arrived) < mostGatheredBytes {
		p.gather(ctx)
		if p.err != nil || ctx.Err() != nil || bytes.HasPrefix(p.arrived, []byte(zipMagic)) || grid.IsJSONDocument(p.arrived) {
			break
		}
		f.input = memoryInput(standardInput, p.wholeLines())
		f.input.pipe = p
		read, err := f.settle(ctx)
		if err == nil && (read.seen.records > read.seen.rejected || read.seen.records > mostHeaderRows) {
			return read, nil
		}
		if err != nil && !errors.Is(err, errEmpty) && !errors.Is(err, errNoNumbers) {
			p.close()
			return nil, fmt.Errorf("%s: %w", standardInput, err)
		}
	}
	var err error
	if f.input, err = p.readAll(ctx, standardInput); err != nil {
		return nil, err
	}
	return f.open(ctx)
}

// pipe reads a stream in the background, since a read cannot be interrupted.
type pipe struct {
	chunks  chan chunk
	close   context.CancelFunc
	arrived []byte // what has been received and not yet read
	err     error  // io.EOF once the stream has ended
}

type chunk struct {
	bytes []byte
	err   error
}

func newPipe(stream io.Reader) *pipe {
	open, closePipe := context.WithCancel(context.Background())
	p := &pipe{chunks: make(chan chunk), close: closePipe}
	go func() {
		buffer := make([]byte, 64<<10)
		for err := error(nil); err == nil && open.Err() == nil; {
			var n int
			n, err = stream.Read(buffer)
			select {
			case p.chunks <- chunk{bytes.Clone(buffer[:n]), err}:
			case <-open.Done():
			}
		}
	}()
	return p
}

// receive waits for the next chunk. It returns an error once the stream or ctx has ended.
func (p *pipe) receive(ctx context.Context) error {
	if p.err != nil {
		return p.err
	}
	select {
	case next := <-p.chunks:
		p.arrived, p.err = append(p.arrived, next.bytes...), next.err
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// gather waits for more of the stream, and then takes what follows within gatherFor.
func (p *pipe) gather(ctx context.Context) {
	err := p.receive(ctx)
	ctx, cancel := context.WithTimeout(ctx, gatherFor)
	defer cancel()
	for err == nil && len(p.arrived) < mostGatheredBytes {
		err = p.receive(ctx)
	}
}

func (p *pipe) readAll(ctx context.Context, name string) (*input, error) {
	defer p.close()
	for {
		if err := p.receive(ctx); errors.Is(err, io.EOF) {
			return memoryInput(name, p.arrived), nil
		} else if err != nil {
			return nil, fmt.Errorf("cannot read %s: %w", name, err)
		}
	}
}

// wholeLines returns what has arrived, up to the end of its last whole line.
func (p *pipe) wholeLines() []byte {
	end := bytes.LastIndexAny(p.arrived, "\r\n") + 1
	if end%2 == 1 && end < len(p.arrived) && p.arrived[end] == 0 { // the rest of a UTF-16 line end
		end++
	}
	return p.arrived[:end]
}

// reader returns the stream from what has arrived and not been read.
func (p *pipe) reader(ctx context.Context) io.Reader {
	return readerFunc(func(buffer []byte) (int, error) {
		for len(p.arrived) == 0 {
			if err := p.receive(ctx); err != nil {
				return 0, err
			}
		}
		n := copy(buffer, p.arrived)
		p.arrived = p.arrived[n:]
		return n, nil
	})
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(buffer []byte) (int, error) { return f(buffer) }
