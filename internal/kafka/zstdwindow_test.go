package kafka

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/segmentio/kafka-go/compress"
)

// zstdFrame returns text as one frame of several blocks, which declares its window.
func zstdFrame(t *testing.T, window int, text []byte) []byte {
	t.Helper()
	var frame bytes.Buffer
	w, err := zstd.NewWriter(&frame, zstd.WithWindowSize(window), zstd.WithEncoderConcurrency(1))
	if err != nil {
		t.Fatal(err)
	}
	_, err = w.Write(text)
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return frame.Bytes()
}

func TestFollowersTakeTurnsAtWideZstdWindows(t *testing.T) {
	text := slices.Concat(make([]byte, 300_000), bytes.Repeat([]byte("stowage"), 50_000))
	usual, wide := zstdFrame(t, usualZstdWindow, text), zstdFrame(t, 2*usualZstdWindow, text)
	skippable := []byte("\x50\x2a\x4d\x18\x02\x00\x00\x00ab")
	follower, scanner := decoder{takesTurns: true}, decoder{}
	for _, data := range [][]byte{wide, slices.Concat(usual, skippable, wide)} {
		first, err := follower.decompress(compress.Zstd, data)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := follower.decompress(compress.Zstd, data); !errors.Is(err, errWideWindowInUse) {
			t.Errorf("a second wide batch gives %v", err)
		}
		_, usualErr := follower.decompress(compress.Zstd, slices.Concat(usual, usual))
		_, scanErr := scanner.decompress(compress.Zstd, data)
		got, readErr := io.ReadAll(first)
		if err := errors.Join(usualErr, scanErr, readErr, first.Close()); err != nil || !bytes.HasSuffix(got, text) {
			t.Errorf("read %d bytes: %v", len(got), err)
		}
	}
	for length := range wide {
		widestZstdWindow(wide[:length]) // it must end, and not panic
	}
}
