package varint_test

import (
	"encoding/binary"
	"math"
	"testing"

	"github.com/stowage/stowage/internal/varint"
)

func TestNumbersOfEveryLengthComeBack(t *testing.T) {
	for shift := range 64 {
		n := int64(math.MaxInt64) >> shift
		data := varint.Append(nil, n, 7)
		bytes, text := varint.Reader[[]byte]{Rest: data}, varint.Reader[string]{Rest: string(data)}
		got := [...]int64{bytes.Between(n, n), bytes.Number(7), text.Between(n, n), text.Number(7)}
		if got != [...]int64{n, 7, n, 7} || bytes.Finish() != nil || text.Finish() != nil {
			t.Errorf("%d came back as %v, with %v and %v", n, got, bytes.Err, text.Err)
		}
	}
}

func TestTheFirstFailureIsKeptAndLaterNumbersAreTheLeast(t *testing.T) {
	for _, c := range []struct {
		data []byte
		want string
	}{
		{nil, "it is cut short"},
		{[]byte{0x85}, "it is cut short"},
		{[]byte{2, 5}, "a number is out of range"},
		{[]byte{10, 5}, "a number is out of range"},
		{binary.AppendUvarint(nil, 1<<63+5), "a number is out of range"},
	} {
		r := varint.Reader[[]byte]{Rest: c.data}
		first, second := r.Between(3, 9), r.Between(4, 9)
		r.Require(false, "a later failure")
		if err := r.Finish(); first != 3 || second != 4 || err == nil || err.Error() != c.want {
			t.Errorf("%x gives %d, %d and %v, want 3, 4 and %q", c.data, first, second, err, c.want)
		}
	}
}

func TestFinishRefusesWhatIsLeft(t *testing.T) {
	r := varint.Reader[string]{Rest: "\x01\x02"}
	if r.Number(1) != 1 || r.Err != nil || r.Finish() == nil {
		t.Errorf("got %v", r.Err)
	}
}
