// Package codec writes and reads the values of which a state's snapshot and a view in Redis are made.
// A number is an unsigned varint, and a text follows its length. Nothing names the values, so a reader
// must take them in the order in which they were written.
package codec

import (
	"encoding/binary"
	"math"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/varint"
)

// LastTime is the end of the year 9999, the last that RFC 3339 can write.
const LastTime = 253402300799999

// AppendNumbers appends numbers that are not negative.
func AppendNumbers(b []byte, numbers ...int64) []byte { return varint.Append(b, numbers...) }

// AppendText appends a text after its length.
func AppendText[T string | []byte](b []byte, text T) []byte {
	return append(binary.AppendUvarint(b, uint64(len(text))), text...)
}

// AppendBool appends 1 or 0.
func AppendBool(b []byte, value bool) []byte {
	if value {
		return append(b, 1)
	}
	return append(b, 0)
}

// Reader reads values in turn. After a failure Err is set and all else reads as zero, so its user can check once, at the end.
type Reader struct{ varint.Reader[string] }

// NewReader returns a Reader at the start of data.
func NewReader(data string) Reader { return Reader{varint.Reader[string]{Rest: data}} }

// Counter reads a count of events, which is small enough to add to another.
func (r *Reader) Counter() int64 { return r.Number(math.MaxInt64 / 2) }

// Index reads a number that fits 32 bits.
func (r *Reader) Index() int32 { return int32(r.Number(math.MaxInt32)) }

// Bool reads what AppendBool wrote.
func (r *Reader) Bool() bool { return r.Number(1) == 1 }

// Quantity reads a quantity within its limit.
func (r *Reader) Quantity() event.Quantity { return event.Quantity(r.Number(int64(event.MaxQuantity))) }

// Time reads a time up to LastTime.
func (r *Reader) Time() event.Time { return event.Time(r.Number(LastTime)) }

// Count reads how many things follow, each of at least a byte.
func (r *Reader) Count() int {
	n := int(r.Number(int64(len(r.Rest))))
	if !r.Require(n <= len(r.Rest), "it is cut short") {
		return 0
	}
	return n
}

// Text reads a text, which shares the memory of the whole.
func (r *Reader) Text() string {
	n := r.Count()
	text := r.Rest[:n]
	r.Rest = r.Rest[n:]
	return text
}

// Skip passes over so many bytes.
func (r *Reader) Skip(bytes int) {
	if r.Require(bytes <= len(r.Rest), "it is cut short") {
		r.Rest = r.Rest[bytes:]
	}
}

// Name is Text for a tenant, group or item id.
func (r *Reader) Name() string {
	text := r.Text()
	if !r.Require(len(text) <= event.MaxNameBytes, "a name is too long") {
		return ""
	}
	return text
}
