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

// eightDigits returns the decimal digits of a number under 10⁸, as values from 0 to 9. It splits
// the number in two, then both halves at once, and then all four quarters.
func eightDigits(n uint32) uint64 {
	halves := uint64(n/10000) | uint64(n%10000)<<32
	hundreds := halves * 10486 >> 20 & 0x0000007f0000007f // 10486 / 2²⁰ is just over 1/100
	quarters := hundreds | (halves-100*hundreds)<<16
	tens := quarters * 103 >> 10 & 0x000f000f000f000f // and 103 / 2¹⁰ just over 1/10
	return tens | (quarters-10*tens)<<8
}

// appendWord appends the first count characters of a word.
func appendWord(b []byte, word uint64, count int) []byte {
	return binary.LittleEndian.AppendUint64(b, word)[:len(b)+count]
}

func appendInt(b []byte, n int64) []byte {
	if uint64(n) >= 1e8 {
		return strconv.AppendInt(b, n, 10)
	}
	digits := eightDigits(uint32(n))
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
