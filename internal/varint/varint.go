// Package varint writes and reads the numbers of which every stored form is made: unsigned
// varints, as in encoding/binary. Nothing names them, so a reader takes them in the order written.
package varint

import (
	"encoding/binary"
	"errors"
)

// Append appends numbers that are not negative.
func Append[T ~int | ~int32 | ~int64](data []byte, numbers ...T) []byte {
	for _, n := range numbers {
		data = binary.AppendUvarint(data, uint64(n))
	}
	return data
}

// A Reader takes numbers from the start of Rest. After a failure Err is set and every
// number reads as the least that is allowed, so the caller can check once, at the end.
type Reader[T string | []byte] struct {
	Rest T
	Err  error
}

// Number reads a number from 0 to most.
func (r *Reader[T]) Number(most int64) int64 { return r.Between(0, most) }

// Between reads a number from least, which is not negative, to most.
func (r *Reader[T]) Between(least, most int64) int64 {
	const longest = 9 // bytes, which hold 63 bits
	var n int64
	for i := range min(len(r.Rest), longest) {
		n |= int64(r.Rest[i]&0x7f) << (7 * i)
		if r.Rest[i] >= 0x80 {
			continue
		}
		if n < least || n > most {
			r.Fail(errOutOfRange)
			return least
		}
		r.Rest = r.Rest[i+1:]
		return n
	}
	if len(r.Rest) < longest {
		r.Fail(errCutShort)
	} else {
		r.Fail(errOutOfRange)
	}
	return least
}

var (
	errCutShort   = errors.New("it is cut short")
	errOutOfRange = errors.New("a number is out of range")
)

// Require fails the Reader unless the condition holds, and reports whether all is well so far.
func (r *Reader[T]) Require(condition bool, otherwise string) bool {
	if !condition {
		r.Fail(errors.New(otherwise))
	}
	return r.Err == nil
}

// Fail keeps the first error that is not nil.
func (r *Reader[T]) Fail(err error) {
	if r.Err == nil && err != nil {
		r.Rest, r.Err = r.Rest[:0], err
	}
}

// Finish returns the first failure, or an error if something is left unread.
func (r *Reader[T]) Finish() error {
	r.Require(len(r.Rest) == 0, "it goes on after its end")
	return r.Err
}
