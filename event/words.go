package event

import (
	"encoding/binary"
	"math/bits"
	"strconv"
)

// These functions handle eight characters at a time, in a word whose lowest byte is the first.
// Tests hold them equal to the standard library's.

// eachByte times a byte is a word that has it eight times.
const eachByte = 0x0101010101010101

// threeDigits holds the decimal digits of each number under 1000, as values from 0 to 9.
var threeDigits = func() (table [1000]uint32) {
	for n := range uint32(1000) {
		table[n] = n/100 | n/10%10<<8 | n%10<<16
	}
	return table
}()

func twoDigits(n uint32) uint64 { return uint64(threeDigits[n] >> 8) }
func sixDigits(n uint32) uint64 { return uint64(threeDigits[n/1000]) | uint64(threeDigits[n%1000])<<24 }

// appendWord appends the first count characters of a word.
func appendWord(b []byte, word uint64, count int) []byte {
	return binary.LittleEndian.AppendUint64(b, word)[:len(b)+count]
}

func appendInt(b []byte, n int64) []byte {
	if uint64(n) >= 1e8 {
		return strconv.AppendInt(b, n, 10)
	}
	digits := twoDigits(uint32(n)/1e6) | sixDigits(uint32(n)%1e6)<<16
	zeros := bits.TrailingZeros64(digits|1<<56) / 8 // in front, but never the last digit
	return appendWord(b, (digits+'0'*eachByte)>>(8*zeros), 8-zeros)
}

// ordinaryPrefix returns how many bytes at the start of s are printable ASCII that stands for itself in a JSON string.
func ordinaryPrefix(s string) int {
	const wordBytes = 8
	if len(s) < wordBytes {
		for i := range len(s) {
			if !ordinary[s[i]] {
				return i
			}
		}
		return len(s)
	}
	for i := 0; ; i = min(i+wordBytes, len(s)-wordBytes) {
		word := binary.LittleEndian.Uint64([]byte(s[i : i+wordBytes]))
		// Each term sets a byte's top bit for one reason. A carry or a borrow can set it wrongly only in a later byte.
		others := (word - ' '*eachByte) | (word + eachByte) | ((word ^ '"'*eachByte) - eachByte) | ((word ^ '\\'*eachByte) - eachByte)
		if others &= 0x80 * eachByte; others != 0 {
			return i + bits.TrailingZeros64(others)/8
		}
		if i+wordBytes == len(s) {
			return len(s)
		}
	}
}

var ordinary = func() (table [256]bool) {
	for c := ' '; c <= '~'; c++ {
		table[c] = c != '"' && c != '\\'
	}
	return table
}()
